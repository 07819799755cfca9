import { expect, test } from '@jest/globals';
import { atOnce } from '#async';
import { unlimited } from '#memory';
import { ABIS } from '#syscalls';
import { JobRecord } from '../helper/protocol.js';
import { FrameReader, FrameWriter } from '../helper/wire.js';
import { Trace } from './trace.js';

const SURVIVOR = 7;

test('a trace that its sandbox has no room for is cut there for good, and says so', () => {
  const room = [true, false, true];
  const trace = new Trace(ABIS.x86_64, () => room.shift());
  for (const pid of [2, 3, 4]) {
    trace.take(JobRecord.TRACE, new FrameReader(new FrameWriter(0).u8(SURVIVOR).u32(pid).payload));
  }

  expect(atOnce(trace.events(unlimited()))).toEqual([
    { kind: 'survivor', pid: 2 },
    { kind: 'cut', isFinal: true },
  ]);
  expect(trace.isCut()).toBe(true);
});
