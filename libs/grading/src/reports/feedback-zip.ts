import { appendFileSync, readFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { ZipFile } from 'yazl';

/** With these fixed, the same pages always give the same zip. */
const ENTRY = { mtime: new Date(2000, 0, 1), forceDosTimestamp: true, mode: 0o100644 };

function* contentOf(path: string): Generator<Buffer> {
  yield readFileSync(path);
}

/** `pages` has the path of each file by its name in the zip. They are read one at a time. */
export async function writeFeedbackZip(
  fd: number,
  pages: ReadonlyMap<string, string>,
): Promise<void> {
  const zip = new ZipFile();
  const output = zip.outputStream as Readable;
  for (const [name, path] of pages) {
    // addFile would look at every page at once, and take two large buffers for each.
    zip.addReadStreamLazy(name, ENTRY, (give) => {
      const page = Readable.from(contentOf(path)).on('error', (error) => output.destroy(error));
      give(null, page);
    });
  }
  zip.end();
  for await (const chunk of output) {
    appendFileSync(fd, chunk as Buffer);
  }
}
