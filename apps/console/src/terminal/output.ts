// A command's output, for a reader that is slower than the command can write.
import type { Command } from '#client';
import { retryWhileUnavailable } from '../state/api.js';

/** The most that the reader may be behind. Each time that it has read so much, it catches up. */
const LAG_BYTES = 256 << 10;

/** Gives `show` each chunk, and how many bytes before it were skipped, until the command ends. */
export async function followOutput(
  command: Command,
  signal: AbortSignal,
  show: (data: Uint8Array, skipped: number) => unknown,
): Promise<void> {
  let offset = 0;
  const readSome = async (): Promise<boolean> => {
    let read = 0;
    for await (const chunk of command.output({ offset, tail: LAG_BYTES, signal })) {
      await show(chunk.data, Number(chunk.offset) - offset);
      offset = Number(chunk.offset) + chunk.data.length;
      read += chunk.data.length;
      if (read >= LAG_BYTES) {
        return true;
      }
    }
    return false;
  };
  for (let hasMore: boolean | undefined = true; hasMore;) {
    hasMore = await retryWhileUnavailable(signal, readSome);
  }
}
