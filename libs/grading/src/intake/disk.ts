// Folders on disk as a tree. No symbolic link is followed, and paths are bytes, since a name that
// came out of an old zip need not be UTF-8.
import { isUtf8 } from 'node:buffer';
import { constants, type Dirent } from 'node:fs';
import { type FileHandle, open, readdir, readlink } from 'node:fs/promises';
import { tooLarge } from './limits.js';
import { decodeName } from './names.js';
import { type Content, type Node, type Source, treeOf } from './tree.js';
import { Unreadable } from './wording.js';

/** Any other error is the machine's trouble, and must not become a student's grade. */
const REASONS: Record<string, string> = {
  EACCES: 'permission to read it is denied',
  ENOENT: 'it does not exist',
  ENOTDIR: 'it does not exist',
  ELOOP: 'it is a symbolic link',
  ENAMETOOLONG: 'its path is too long',
};

export function explainRefusal(error: unknown): never {
  const reason = REASONS[(error as NodeJS.ErrnoException).code ?? ''];
  throw reason === undefined ? error : new Unreadable(reason);
}

export async function listFolder(path: Buffer): Promise<Node[]> {
  const entries = await readdir(path, { withFileTypes: true, encoding: 'latin1' }).catch(
    explainRefusal,
  );

  return treeOf(
    entries.map((entry) => {
      const name = Buffer.from(entry.name, 'latin1');
      return {
        name: decodeName(name, 'latin1'),
        content: contentOf(Buffer.concat([path, Buffer.from('/'), name]), entry),
        quirk: isUtf8(name) ? undefined : 'code page',
      };
    }),
  );
}

function contentOf(path: Buffer, entry: Dirent): Content {
  if (entry.isDirectory()) {
    return { kind: 'folder', list: () => listFolder(path) };
  }
  if (entry.isSymbolicLink()) {
    return { kind: 'link', isPacked: false, target: () => readlink(path).catch(explainRefusal) };
  }
  return entry.isFile() ? fileAt(path) : { kind: 'special' };
}

export function fileAt(path: Buffer): Content {
  return {
    kind: 'file',
    read: async (limit) => {
      const flags = constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK;
      const handle = await open(path, flags).catch(explainRefusal);
      try {
        const { size, mode } = await handle.stat();
        if (size > limit) {
          throw tooLarge();
        }
        return { data: await handle.readFile(), mode: mode & 0o777 };
      } finally {
        await handle.close();
      }
    },
  };
}

export async function sourceOfFile(handle: FileHandle): Promise<Source> {
  const { size } = await handle.stat();
  return {
    size,
    read: async (offset, length) => {
      if (offset >= size) {
        return Buffer.alloc(0);
      }
      const data = Buffer.allocUnsafe(Math.min(length, size - offset));
      const { bytesRead } = await handle.read(data, 0, data.length, offset);
      return data.subarray(0, bytesRead);
    },
  };
}
