// The file tree. Each folder is listed alone, so a large one takes nothing from those beside it.
// A path is held as its bytes, one to a character, since two names may look alike as text.
import { batch, type Signal, signal } from '@preact/signals';
import { coalesce } from '#async';
import type { Values } from '../catalog/types.js';
import type { Long } from '../kernel/facts.js';
import type { SandboxState } from './remembered.js';

/** The folders that can be written to. */
export const ROOTS = ['/work', '/tmp', '/dev/shm'];

/** Of a root, or of a folder that the user has opened. */
export const MAX_ENTRIES = 1000;

/** The other folders open by themselves, within these limits. */
const UNASKED = { entries: 50, folders: 64, depth: 6 };

/** The least time between two listings, however busy a program is. */
const PAUSE_MS = 250;

export interface FileEntry {
  readonly path: string;
  readonly pathBase64: string;
  readonly type: string;
  readonly size: Long;
  readonly mode: string;
  readonly uid: Long;
  readonly gid: Long;
  readonly inode: Long;
  readonly nlink: Long;
  readonly mtime: { readonly sec: Long; readonly nsec: number };
}

export interface Listing {
  readonly entries: readonly FileEntry[];
  readonly truncated: boolean;
}

export interface Change {
  readonly kind: 'CREATED' | 'MODIFIED' | 'DELETED';
  readonly path: string;
  readonly pathBase64: string;
}

export interface Content {
  readonly content: { readonly base64: string } | null;
  readonly target: string | null;
}

/** What the file list needs from the open sandbox. */
export interface SandboxReader {
  readonly state: SandboxState;
  query<Fields>(selection: string): Promise<Fields | undefined>;
  watch<Data>(query: string, variables: Values, onData: (data: Data) => void): void;
}

function listingOf(folder: string, maxEntries: number): string {
  return `snapshot(path: { base64: "${btoa(folder)}" }, depth: 1, maxEntries: ${maxEntries}) {
    truncated entries { path pathBase64 type size mode uid gid inode nlink mtime { sec nsec } }
  }`;
}

export class Files {
  /** Of the folders that are open. */
  readonly listings = signal<ReadonlyMap<string, Listing>>(new Map());
  readonly lastCall = signal<string>();
  /** What `lastCall` changed. */
  readonly changes = signal<readonly Change[]>([]);

  /** One request for each level of the tree. */
  readonly refresh = coalesce(async () => {
    const choices = this.choices.value;
    const isAsked = (folder: string): boolean => choices[folder] ?? ROOTS.includes(folder);
    const listings = new Map<string, Listing>();
    let room = UNASKED.folders;

    for (let level = ROOTS.filter(isAsked), depth = 1; level.length > 0; depth++) {
      const fields = level.map(
        (folder, index) =>
          `at${index}: ${listingOf(folder, isAsked(folder) ? MAX_ENTRIES : UNASKED.entries)}`,
      );
      const found = await this.session.query<Record<string, Listing>>(fields.join(' '));
      if (!found) {
        return;
      }
      level = level
        .flatMap((folder, index) => {
          const listing = found[`at${index}`];
          if (!listing || (listing.truncated && !isAsked(folder))) {
            return [];
          }
          listings.set(folder, listing);
          return listing.entries.filter(({ type }) => type === 'DIRECTORY');
        })
        .map(({ pathBase64 }) => atob(pathBase64))
        .filter((folder) => choices[folder] ?? (depth <= UNASKED.depth && room-- > 0));
    }
    this.listings.value = listings;
  });

  /** The folders that the user has opened (true) or closed. */
  private readonly choices: Signal<Readonly<Record<string, boolean>>>;

  constructor(private readonly session: SandboxReader) {
    this.choices = session.state.signal('folders', {});
  }

  start(): void {
    const onChange = coalesce(async () => {
      await this.refresh();
      await new Promise((resolve) => setTimeout(resolve, PAUSE_MS));
    });
    for (const path of ROOTS) {
      this.session.watch(
        'subscription ($sandbox: ID!, $path: Bytes) { fileChanges(sandbox: $sandbox, path: $path) { __typename } }',
        { path },
        () => void onChange(),
      );
    }
    void this.refresh();
  }

  setOpen(folder: string, isOpen: boolean): void {
    this.choices.value = { ...this.choices.value, [folder]: isOpen };
    void this.refresh();
  }

  mark(lastCall: string | undefined, changes: readonly Change[]): void {
    batch(() => {
      this.lastCall.value = lastCall;
      this.changes.value = changes;
    });
  }

  async read({ pathBase64 }: FileEntry): Promise<Content | undefined> {
    const found = await this.session.query<{ snapshot: { entries: Content[] } }>(
      `snapshot(path: { base64: ${JSON.stringify(pathBase64)} }, maxEntries: 1) { entries { target content { base64 } } }`,
    );
    return found?.snapshot.entries[0];
  }
}
