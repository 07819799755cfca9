// Submissions and archives, made in memory.
import { createRequire } from 'node:module';
import { buffer } from 'node:stream/consumers';
import type { PlainFile, FileRequirements } from '#grading';
import { makeArchive } from '#tar';

export type Contents = Record<string, string | Buffer>;

// yazl comes without types.
const { ZipFile } = createRequire(import.meta.url)('yazl') as {
  ZipFile: new () => {
    outputStream: NodeJS.ReadableStream;
    addBuffer(data: Buffer, path: string, options: { mtime: Date }): void;
    end(): void;
  };
};

/** A fixed time gives the same bytes on every run. */
const mtime = new Date(2024, 0, 1);

export function wanting(changes: Partial<FileRequirements> = {}): FileRequirements {
  return { required: ['copy.c'], optional: [], provided: [], isBuilt: true, ...changes };
}

export function filesOf(contents: Contents): PlainFile[] {
  return Object.entries(contents).map(([path, data]) => ({ path, data: Buffer.from(data) }));
}

export function zipOf(contents: Contents): Promise<Buffer> {
  const zip = new ZipFile();
  filesOf(contents).forEach(({ path, data }) => zip.addBuffer(data, path, { mtime }));
  zip.end();
  return buffer(zip.outputStream);
}

export function tarOf(contents: Contents): Promise<Buffer> {
  return makeArchive(filesOf(contents).map(({ path, data }) => ({ name: path, content: data })));
}
