// Where one connection's downloads are read to. Node's own reads take only 64 KiB and allocate for each,
// which together are most of what a download costs the server.
import type { OnReadOpts } from 'node:net';
import { UNSENT_BYTES } from './inside.js';

const READ_BYTES = 256 << 10;

/**
 * Reads go round one buffer. `onData` returns false to pause until its bytes have been written, so what
 * the next read overwrites lies more than UNSENT_BYTES back, and is no longer needed.
 */
export function readRing(onData: (bytes: Buffer) => boolean): OnReadOpts {
  const ring = Buffer.allocUnsafeSlow(UNSENT_BYTES + READ_BYTES);
  let offset = 0;
  return {
    buffer: () => ring.subarray(offset, offset + READ_BYTES),
    callback(count) {
      const bytes = ring.subarray(offset, offset + count);
      offset = (offset + count) % ring.length;
      return onData(bytes);
    },
  };
}
