/**
 * Decides where each entry of an archive goes, from a picture of the root that is kept in memory.
 * Links among an entry's folders are followed here, so the path that comes out has none, and
 * nothing that writes to it can be led out of the root.
 *
 * A path is relative to the root, which is "". Its characters are its bytes, as in Latin-1.
 */
import { badInput, type CallboxError } from '#errors';

const MAX_LINKS_FOLLOWED = 40;

export type Node =
  { readonly kind: 'folder' | 'file' } | { readonly kind: 'symlink'; readonly target: string };

export interface Destination {
  readonly path: string;
  /** Those above it that the archive has not listed, from the top down. */
  readonly newFolders: readonly string[];
  readonly isTaken: boolean;
}

export function refuseEntry(name: string, reason: string): CallboxError {
  const shown = JSON.stringify(Buffer.from(name, 'latin1').toString());
  return badInput(`The entry ${shown} ${reason}. Nothing was imported.`);
}

function partsOf(path: string): string[] {
  return path.split('/').filter((part) => part !== '' && part !== '.');
}

export class Layout {
  private readonly nodes = new Map<string, Node>([['', { kind: 'folder' }]]);

  /** Those that an archive only implies are counted too. */
  get size(): number {
    return this.nodes.size - 1;
  }

  at(path: string): Node | undefined {
    return this.nodes.get(path);
  }

  /** As in any tar, a later entry replaces an earlier one. */
  add(name: string, node: Node): Destination {
    const { path, newFolders } = this.locate(name);
    const earlier = this.nodes.get(path);
    if (earlier?.kind === 'folder' && node.kind !== 'folder') {
      throw refuseEntry(name, 'would replace a folder');
    }

    for (const folder of newFolders) {
      this.nodes.set(folder, { kind: 'folder' });
    }
    this.nodes.set(path, node);
    return { path, newFolders, isTaken: earlier !== undefined };
  }

  locate(name: string): Omit<Destination, 'isTaken'> {
    const pending = partsOf(name);
    if (pending.includes('..')) {
      throw refuseEntry(name, 'leaves the root by way of ".."');
    }

    const last = pending.splice(-1);
    const walked: string[] = [];
    const newFolders = new Set<string>();
    let linksFollowed = 0;

    for (let part = pending.shift(); part !== undefined; part = pending.shift()) {
      if (part === '..') {
        if (walked.pop() === undefined) {
          throw refuseEntry(name, 'leaves the root through a symbolic link');
        }
        continue;
      }

      const path = [...walked, part].join('/');
      const node = this.nodes.get(path);
      if (node?.kind === 'symlink') {
        if (node.target.startsWith('/')) {
          throw refuseEntry(name, 'leaves the root through a symbolic link');
        }
        if (++linksFollowed > MAX_LINKS_FOLLOWED) {
          throw refuseEntry(name, 'lies beyond a loop of symbolic links');
        }
        pending.unshift(...partsOf(node.target));
      } else if (node?.kind === 'file') {
        throw refuseEntry(name, 'lies beneath something that is not a folder');
      } else {
        if (node === undefined) {
          newFolders.add(path);
        }
        walked.push(part);
      }
    }
    return { path: [...walked, ...last].join('/'), newFolders: [...newFolders] };
  }
}
