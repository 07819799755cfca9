// Reads a tree into plain files. Every path of a submission passes through here, whether it came
// from a disk, an archive or the API, so this is where paths are checked and limits are counted.
import { posix } from 'node:path';
import type { PlainFile, FileRequirements } from '../submission.js';
import { type Budget, checkPathSize } from './limits.js';
import { folderOf, isClutter } from './names.js';
import { leavesItsFolder, type Node } from './tree.js';
import { type Notes, quote, Unreadable } from './wording.js';

const MAX_LINK_HOPS = 8;

const QUIRKS = {
  backslashes: 'Read the backslashes in names as folder separators.',
  'code page': 'Some names were in a legacy code page, so their letters may be shown wrongly.',
};

/** What the reading of one submission shares. */
export interface ReadContext {
  readonly wanted: FileRequirements;
  readonly budget: Budget;
  readonly notes: Notes;
}

export function wantedPaths({ required, optional }: FileRequirements): string[] {
  return [...required, ...optional];
}

export async function collect(nodes: readonly Node[], reading: ReadContext): Promise<PlainFile[]> {
  const collector = new Collector(reading);
  await collector.walk(nodes, '');
  return collector.finish();
}

class Collector {
  private readonly files = new Map<string, PlainFile>();
  private readonly links = new Map<string, string>();
  private readonly folders = new Set<string>();
  private readonly wantedNames: Set<string>;

  constructor(private readonly reading: ReadContext) {
    this.wantedNames = new Set(wantedPaths(reading.wanted).flatMap((path) => path.split('/')));
  }

  async walk(nodes: readonly Node[], folder: string): Promise<void> {
    for (const node of nodes) {
      const path = folder + node.name;
      if (leavesItsFolder(node)) {
        throw new Unreadable(`it has an entry that leaves its folder, under ${quote(path)}`);
      }
      if (node.name.includes('\0')) {
        throw new Unreadable(`the name ${quote(path)} has a zero byte in it`);
      }
      if (isClutter(node.name) && !this.wantedNames.has(node.name)) {
        this.reading.notes.addFile('Left out what a system or an editor added:', node.name);
        continue;
      }

      this.reading.budget.countEntry();
      checkPathSize(path);
      if (node.quirk) {
        this.reading.notes.add(QUIRKS[node.quirk]);
      }
      await this.take(node, path);
    }
  }

  finish(): PlainFile[] {
    const clash = [...this.folders].find((path) => this.files.has(path) || this.links.has(path));
    if (clash !== undefined) {
      throw new Unreadable(`${quote(clash)} is both a folder and a file or link`);
    }

    for (const path of this.links.keys()) {
      this.copyTargetOf(path);
    }
    return [...this.files.values()];
  }

  private async take({ content }: Node, path: string): Promise<void> {
    const { budget, notes } = this.reading;
    switch (content.kind) {
      case 'folder':
        this.folders.add(path);
        return this.walk(await content.list(), `${path}/`);
      case 'file':
        return this.keep({
          path,
          ...(await content.read(budget.bytes).catch(rethrowWithPath(path))),
        });
      case 'link':
        return this.keepLink(
          path,
          await content.target().catch(rethrowWithPath(path)),
          content.isPacked,
        );
      case 'special':
        return notes.addFile('Left out what is not a regular file:', path);
    }
  }

  private keep(file: PlainFile): void {
    this.reading.budget.spend(file.data.length);
    if (this.files.get(file.path)?.data.equals(file.data) === false) {
      this.reading.notes.addFile('Used the last of several entries named', file.path);
    }
    this.files.set(file.path, file);
  }

  private keepLink(path: string, target: string, isPacked: boolean): void {
    const goal = target.startsWith('/') ? target : posix.normalize(folderOf(path) + target);
    if (isPacked && /^(\/|\.\.(\/|$))/.test(goal)) {
      throw new Unreadable(`${quote(path)} is a link that leaves its folder, to ${quote(target)}`);
    }
    this.links.set(path, goal);
  }

  /** Links are resolved among the files already read, so none can reach anything else. */
  private copyTargetOf(path: string): void {
    let goal = path;
    for (let hops = 0; hops < MAX_LINK_HOPS; hops += 1) {
      goal = this.links.get(goal) ?? goal;
    }

    const file = this.files.get(goal);
    if (file) {
      this.keep({ ...file, path });
      this.reading.notes.addFile('Put a copy of its target in place of the link', path);
    } else {
      this.reading.notes.addFile('Left out links that lead to no file of the submission:', path);
    }
  }
}

function rethrowWithPath(path: string): (error: unknown) => never {
  return (error) => {
    throw error instanceof Unreadable
      ? new Unreadable(`at ${quote(path)}, ${error.reason}`)
      : error;
  };
}
