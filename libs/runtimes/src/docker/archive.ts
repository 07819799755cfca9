import { buffer } from 'node:stream/consumers';
import { type Header, pack } from 'tar-stream';

export type ArchiveEntry = Partial<Header> & {
  readonly name: string;
  readonly content?: Buffer | string;
};

/** A tar of root's files, the same bytes every time. */
export function makeArchive(entries: readonly ArchiveEntry[]): Promise<Buffer> {
  const archive = pack();
  for (const { content, ...header } of entries) {
    archive.entry({ uid: 0, gid: 0, mtime: new Date(0), ...header }, content ?? '');
  }
  archive.finalize();
  return buffer(archive);
}
