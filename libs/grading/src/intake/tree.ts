// Folders on disk, archives and files in memory all look like this tree, which is read on demand.
// Names in it are as they were sent: "..", or "/" for the start of an absolute path, may be among
// them. Nothing is ever written under such a name, and collect.ts refuses them.
import { byCodeUnits } from './names.js';

export type Content =
  | { readonly kind: 'folder'; list(): Promise<Node[]> }
  | {
      readonly kind: 'file';
      /** Throws Unreadable, without reading on, if there are more than `limit` bytes. */
      read(limit: number): Promise<{ data: Buffer; mode: number | undefined }>;
    }
  | { readonly kind: 'link'; readonly isPacked: boolean; target(): Promise<string> }
  | { readonly kind: 'special' };

export interface Node {
  readonly name: string;
  readonly content: Content;
  /** What was odd about the way its path was written. */
  readonly quirk?: 'backslashes' | 'code page' | undefined;
}

/** Bytes that can be read at any offset. */
export interface Source {
  readonly size: number;
  /** Gives less at the end. */
  read(offset: number, length: number): Promise<Buffer>;
}

export function sourceOf(data: Buffer): Source {
  return {
    size: data.length,
    read: (offset, length) => Promise.resolve(data.subarray(offset, offset + length)),
  };
}

export async function* chunksOf(source: Source): AsyncGenerator<Buffer> {
  const chunkBytes = 256 * 1024;
  for (let offset = 0; offset < source.size; offset += chunkBytes) {
    yield await source.read(offset, chunkBytes);
  }
}

export function folderWith(nodes: readonly Node[]): Content {
  return { kind: 'folder', list: () => Promise.resolve([...nodes]) };
}

/** The top of the tree of `entries`, whose names are whole paths. */
export function treeOf(entries: readonly Node[]): Node[] {
  const nodes: Node[] = [];
  const folders = new Map<string, Node[]>();

  for (const entry of entries) {
    const quirk = entry.name.includes('\\') ? (entry.quirk ?? 'backslashes') : entry.quirk;
    const [name, rest] = splitFirst(entry.name.replaceAll('\\', '/'));
    if (name === '' || name === '.') {
      continue;
    }
    if (rest === undefined) {
      nodes.push({ name, content: entry.content, quirk });
      continue;
    }

    const inside = folders.get(name) ?? [];
    inside.push({ name: rest, content: entry.content, quirk });
    folders.set(name, inside);
  }

  for (const [name, inside] of folders) {
    nodes.push({ name, content: { kind: 'folder', list: () => Promise.resolve(treeOf(inside)) } });
  }
  return nodes.sort((left, right) => byCodeUnits(left.name, right.name));
}

function splitFirst(path: string): [string, string | undefined] {
  const absolute = /^([a-z]:)?\/+/i.exec(path);
  if (absolute) {
    return ['/', path.slice(absolute[0].length)];
  }

  const [, name = '', slashes, rest] = /^(?:\.\/+)*([^/]*)(\/+)?(.*)$/s.exec(path) ?? [];
  return [name, slashes === undefined ? undefined : rest];
}

export function leavesItsFolder(node: Node): boolean {
  return node.name === '..' || node.name === '/';
}

/** An entry for a folder, which matters only if it is empty: a student who sent nothing. */
export function folderEntry(path: string): Node {
  return { name: `${path}/`, content: { kind: 'special' } };
}
