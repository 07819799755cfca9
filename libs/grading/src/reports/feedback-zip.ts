import type { FileHandle } from 'node:fs/promises';
import type { Readable } from 'node:stream';
import { ZipFile } from 'yazl';

/** With these fixed, the same pages always give the same zip. */
const ENTRY = { mtime: new Date(2000, 0, 1), forceDosTimestamp: true, mode: 0o100644 };

/** `pages` has the path of each file by its name in the zip. They are read one at a time. */
export async function writeFeedbackZip(
  handle: FileHandle,
  pages: ReadonlyMap<string, string>,
): Promise<void> {
  const zip = new ZipFile();
  const output = zip.outputStream as Readable;
  zip.on('error', (error: Error) => output.destroy(error));
  pages.forEach((path, name) => zip.addFile(path, name, ENTRY));
  zip.end();
  for await (const chunk of output) {
    await handle.appendFile(chunk as Buffer);
  }
}
