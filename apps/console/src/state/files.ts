import { batch, signal } from '@preact/signals';
import { coalesce } from '#async';
import type { Values } from '../catalog/types.js';
import type { Long } from '../kernel/facts.js';

/** The folders that can be written to. */
export const ROOTS = ['/work', '/tmp', '/dev/shm'];

export const MAX_FILES = 2000;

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
  query<Fields>(selection: string): Promise<Fields | undefined>;
  watch<Data>(query: string, variables: Values, onData: (data: Data) => void): void;
}

const LISTINGS = ROOTS.map(
  (path, index) => `root${index}: snapshot(path: "${path}", maxEntries: ${MAX_FILES}) {
    truncated entries { path pathBase64 type size mode uid gid inode nlink mtime { sec nsec } }
  }`,
).join(' ');

export class Files {
  /** In the order of ROOTS. */
  readonly listings = signal<readonly Listing[]>([]);
  readonly lastCall = signal<string>();
  /** What `lastCall` changed. */
  readonly changes = signal<readonly Change[]>([]);

  readonly refresh = coalesce(async () => {
    const listings = await this.session.query<Record<string, Listing>>(LISTINGS);
    if (listings) {
      this.listings.value = Object.values(listings);
    }
  });

  constructor(private readonly session: SandboxReader) {}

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

  mark(lastCall: string, changes: readonly Change[]): void {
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
