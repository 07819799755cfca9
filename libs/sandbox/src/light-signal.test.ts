import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { LightSignal } from './light-signal.js';

const step = fc.tuple(fc.constantFrom('add', 'remove', 'abort'), fc.nat(2));

function play(steps, signal, abort) {
  const seen = [];
  const listeners = [0, 1, 2].map((index) => () => seen.push([index, signal.reason.message]));
  for (const [kind, index] of steps) {
    if (kind === 'abort') {
      abort(new Error(`reason ${index}`));
    } else {
      signal[`${kind}EventListener`]('abort', listeners[index]);
    }
    try {
      signal.throwIfAborted();
      seen.push(signal.aborted);
    } catch (error) {
      seen.push([signal.aborted, error.message]);
    }
  }
  return seen;
}

test('a light signal does what a real one does', () => {
  const property = fc.property(fc.array(step), (steps) => {
    const [light, real] = [new LightSignal(), new AbortController()];
    expect(play(steps, light, (reason) => light.abort(reason))).toEqual(
      play(steps, real.signal, (reason) => real.abort(reason)),
    );
  });
  fc.assert(property, { seed: 1 });
});
