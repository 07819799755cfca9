import type { Long } from '../kernel/facts.js';
import type { Session } from './session.js';
import { coalesce, Store } from './store.js';

/** The folders that can be written to. */
export const ROOTS = ['/work', '/tmp', '/dev/shm'];

export const MAX_FILES = 2000;

/** A busy program costs one listing in this time. */
const REST_MS = 250;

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

interface State {
  /** In the order of ROOTS. */
  readonly listings: readonly Listing[];
  readonly lastCall?: string;
  readonly changes: readonly Change[];
}

const LISTINGS = ROOTS.map(
  (path, index) => `root${index}: snapshot(path: "${path}", maxEntries: ${MAX_FILES}) {
    truncated entries { path pathBase64 type size mode uid gid inode nlink mtime { sec nsec } }
  }`,
).join(' ');

export class Files extends Store<State> {
  readonly refresh = coalesce(async () => {
    const listings = await this.session.look<Record<string, Listing>>(LISTINGS);
    if (listings) {
      this.set({ listings: Object.values(listings) });
    }
  });

  constructor(private readonly session: Session) {
    super({ listings: [], changes: [] });
  }

  start(): void {
    const onChange = coalesce(async () => {
      await this.refresh();
      await new Promise((resolve) => setTimeout(resolve, REST_MS));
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

  mark(lastCall: string, changes: readonly Change[]): void {
    this.set({ lastCall, changes });
  }

  async read({ pathBase64 }: FileEntry): Promise<Content | undefined> {
    const found = await this.session.look<{ snapshot: { entries: Content[] } }>(
      `snapshot(path: { base64: ${JSON.stringify(pathBase64)} }, maxEntries: 1) { entries { target content { base64 } } }`,
    );
    return found?.snapshot.entries[0];
  }
}
