// A tar is read through once for its headers. After that its files are read by their offsets.
import { isUtf8 } from 'node:buffer';
import { readEntries, type TarEntry } from '#tar';
import { tooLarge, tooMany } from './limits.js';
import { decodeName } from './names.js';
import { chunksOf, type Content, folderEntry, type Node, type Source, treeOf } from './tree.js';
import { damaged, quote, Unreadable } from './wording.js';

export async function listTar(source: Source, maxEntries: number): Promise<Node[]> {
  const entries: Node[] = [];
  const earlier = new Map<string, Content>();

  try {
    for await (const entry of readEntries(chunksOf(source), { allowsJoined: true })) {
      const node = nodeOf(source, entry, earlier);
      earlier.set(node.name, node.content);
      if (entries.push(node) > maxEntries) {
        throw tooMany(maxEntries);
      }
    }
  } catch (error) {
    throw error instanceof Unreadable ? error : damaged(error);
  }
  return treeOf(entries);
}

function nodeOf(source: Source, entry: TarEntry, earlier: Map<string, Content>): Node {
  const bytes = Buffer.from(entry.name, 'latin1');
  const name = decodeName(bytes, 'latin1');
  if (entry.kind === 'DIRECTORY') {
    return folderEntry(name);
  }
  return {
    name,
    content: contentOf(source, entry, earlier),
    quirk: isUtf8(bytes) ? undefined : 'code page',
  };
}

async function readFile(source: Source, { size, runs, offset }: TarEntry): Promise<Buffer> {
  const data = Buffer.alloc(size);
  for (const run of runs) {
    offset += (await source.read(offset, run.length)).copy(data, run.offset);
  }
  return data;
}

function contentOf(source: Source, entry: TarEntry, earlier: Map<string, Content>): Content {
  const { size, mode } = entry;
  const target = decodeName(Buffer.from(entry.target, 'latin1'), 'latin1');

  switch (entry.kind) {
    case 'FILE':
      return {
        kind: 'file',
        read: async (limit) => {
          if (size > limit) {
            throw tooLarge();
          }
          return { data: await readFile(source, entry), mode: mode & 0o777 };
        },
      };
    case 'SYMLINK':
      return { kind: 'link', isPacked: true, target: () => Promise.resolve(target) };
    case 'LINK':
      return (
        earlier.get(target) ?? {
          kind: 'file',
          read: () =>
            Promise.reject(new Unreadable(`it links to ${quote(target)}, outside the archive`)),
        }
      );
    default:
      return { kind: 'special' };
  }
}
