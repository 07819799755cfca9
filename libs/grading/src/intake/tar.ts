// A tar is read through once for its headers. After that its files are read by their offsets.
import { isUtf8 } from 'node:buffer';
import { Readable } from 'node:stream';
import { extract, type Header } from 'tar-stream';
import { tooLarge, tooMany } from './limits.js';
import { decodeName } from './names.js';
import { chunksOf, type Content, folderEntry, type Node, type Source, treeOf } from './tree.js';
import { damaged, quote, Unreadable } from './wording.js';

const BLOCK_BYTES = 512;

type Placed = Header & { byteOffset: number; pax: Record<string, string> | null };

export async function listTar(source: Source, maxEntries: number): Promise<Node[]> {
  const entries: Node[] = [];
  const earlier = new Map<string, Content>();
  let end = 0;

  // The option is documented, but missing from the package's types.
  const reader = extract({ filenameEncoding: 'latin1' } as Parameters<typeof extract>[0]);
  const input = Readable.from(chunksOf(source), { objectMode: false });
  input.on('error', (error) => reader.destroy(error));
  input.pipe(reader as unknown as NodeJS.WritableStream);

  try {
    for await (const entry of reader) {
      const header = entry.header as Placed;
      const node = nodeOf(source, header, earlier);
      earlier.set(node.name, node.content);
      if (entries.push(node) > maxEntries) {
        throw tooMany(maxEntries);
      }
      end = header.byteOffset + (header.size ?? 0);
      entry.resume();
    }
  } catch (error) {
    throw error instanceof Unreadable ? error : damaged(error);
  } finally {
    input.destroy();
  }

  // A tar ends with empty blocks. Without one, it was cut between two files.
  if (source.size < end + BLOCK_BYTES) {
    throw damaged('its end is missing');
  }
  return treeOf(entries);
}

function nodeOf(source: Source, header: Placed, earlier: Map<string, Content>): Node {
  const bytes = bytesOf(header.name, header.pax?.path);
  const name = decodeName(bytes, 'latin1');
  if (header.type === 'directory') {
    return folderEntry(name);
  }
  return {
    name,
    content: contentOf(source, header, earlier),
    quirk: isUtf8(bytes) ? undefined : 'code page',
  };
}

/** A name from a pax header has been decoded already. */
function bytesOf(name: string, paxName: string | undefined): Buffer {
  return Buffer.from(name, paxName ? 'utf8' : 'latin1');
}

function contentOf(source: Source, header: Placed, earlier: Map<string, Content>): Content {
  const { byteOffset, size = 0, mode = 0 } = header;
  const target = decodeName(bytesOf(header.linkname ?? '', header.pax?.linkpath), 'latin1');

  switch (header.type) {
    case 'file':
    case 'contiguous-file':
      return {
        kind: 'file',
        read: async (limit) => {
          if (size > limit) {
            throw tooLarge();
          }
          return { data: await source.read(byteOffset, size), mode: mode & 0o777 };
        },
      };
    case 'symlink':
      return { kind: 'link', isPacked: true, target: () => Promise.resolve(target) };
    case 'link':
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
