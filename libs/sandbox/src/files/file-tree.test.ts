// A kernel with fine-grained timestamps never gives two writes one time, so a stand-in for the helper
// plays one with a coarse clock.
import { constants } from 'node:fs';
import { expect, test } from '@jest/globals';
import { unlimited } from '#memory';
import { ABIS } from '#syscalls';
import { NONE, ScanFlag } from '../helper/protocol.js';
import { FrameReader, FrameWriter } from '../helper/wire.js';
import { FileTree } from './file-tree.js';
import { FileWatches } from './file-watch.js';

const HEADER_BYTES = 5;
const SECOND = 1_000_000_000n;
const NO_DETAIL = { target: false, sha256: false, content: false };

/** Each root is one file, whose times are the tick of its last write. A tick is a second. */
function coarseHelper(state) {
  return {
    onEvent: (_type, notify) => (state.notify = notify),
    onEnd() {},
    memory: unlimited().account,
    checked: (read) => read(),
    async fetch(frame) {
      const request = new FrameReader(frame.finish().subarray(HEADER_BYTES));
      request.bytes(99);
      const [flags, asked] = [request.u8(), request.i64()];
      const since = asked < state.now * SECOND ? asked : state.now * SECOND;

      const reply = new FrameWriter(0).u32(0).bytes(Buffer.alloc(0));
      reply.u32(constants.S_IFREG).u32(0).u32(0).u32(1).u64(5n).u64(7n);
      reply.u64(state.written).u32(0).u64(state.written).u32(0);
      if (flags & ScanFlag.FINGERPRINT && state.written * SECOND >= since) {
        reply.u8(ScanFlag.FINGERPRINT).u64(state.content);
      } else {
        reply.u8(0);
      }
      reply.u32(NONE).u32(0).u8(0).u64(since).u8(1);
      return new FrameReader(reply.finish().subarray(HEADER_BYTES));
    },
  };
}

test('a rewrite within the tick of the baseline is seen, even once the clock has moved on', async () => {
  const state = { now: 100n, written: 100n, content: 1n };
  const tree = new FileTree(coarseHelper(state), ABIS.x86_64);
  const baseline = await tree.baseline(NO_DETAIL, unlimited());
  expect(await tree.changesSince(baseline, NO_DETAIL, unlimited())).toEqual([]);

  Object.assign(state, { content: 2n, now: 101n });
  expect((await tree.changesSince(baseline, NO_DETAIL, unlimited())).at(-1)).toMatchObject({
    kind: 'MODIFIED',
    path: '/work',
  });
});

test('so is a rewrite within the tick of the last scan for a subscriber', async () => {
  const state = { now: 100n, written: 100n, content: 1n };
  const events = new FileWatches(coarseHelper(state), ABIS.x86_64, 'local').open('.', NO_DETAIL);
  await events.next();

  Object.assign(state, { content: 2n, now: 101n }).notify();
  expect((await events.next()).value.changes).toMatchObject([{ kind: 'MODIFIED', path: '/work' }]);
});
