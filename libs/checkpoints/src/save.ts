// A sandbox's files into a draft. Only the groups of entries that have changed are read.
//
// If names change while the helper lists or reads them, a file could be missed, so the save is tried
// again. Each attempt has a draft of its own and reuses what the earlier ones read, and the later ones
// pause guests, which is brief because so little is left to read by then.
import { CallboxError } from '#errors';
import { type PauseScope, readWritable, type Sandbox, type TreeScope } from '#sandbox';
import { type CheckpointRecord, type Checkpoints, PAGE_GONE } from '#store';
import type { Draft } from './draft.js';
import { GroupMemory, type KnownGroups } from './known-groups.js';

const ATTEMPTS: readonly PauseScope[] = ['NONE', 'NONE', 'RUNNING', 'ALL', 'ALL', 'ALL'];

export interface SaveContext {
  readonly store: Checkpoints;
  readonly tenant: string;
  readonly signal: AbortSignal;
  readonly scope: TreeScope;
  readonly beginDraft: () => Promise<Draft>;
}

/** Pages go with the last checkpoint that has them. */
async function forgetDeleted({ store, tenant }: SaveContext, known: KnownGroups): Promise<void> {
  const missing = await store.findMissingPages(
    tenant,
    [...known.values()].flatMap(({ pages }) => pages),
  );
  for (const [key, { pages }] of missing.size > 0 ? known : []) {
    if (pages.some((page) => missing.has(page))) {
      known.delete(key);
    }
  }
}

/** Resolves with whether the draft has every file. `alreadyRead` is by identity, and is added to. */
async function attempt(
  context: SaveContext,
  sandbox: Sandbox,
  { writer }: Draft,
  pause: PauseScope,
  alreadyRead: KnownGroups,
  isFirst: boolean,
): Promise<boolean> {
  const memory = new GroupMemory(sandbox);
  // The first attempt does not look. If it names a page that has gone, it fails with PAGE_GONE.
  if (!isFirst) {
    await forgetDeleted(context, memory.earlier);
    await forgetDeleted(context, alreadyRead);
  }
  const known = [...memory.earlier.keys(), ...alreadyRead.keys()];

  return readWritable(
    sandbox,
    { known, pause, scope: context.scope, signal: context.signal },
    async (listing, readNext) => {
      let isWhole = listing.isConsistent;
      memory.confirm(listing.groups);

      for (const group of listing.groups) {
        let stored =
          group.state === 'ALREADY_READ'
            ? alreadyRead.get(group.identity)
            : memory.storedFor(group);
        if (stored) {
          await writer.reuse(stored);
        } else if (await readNext((piece) => writer.add(piece))) {
          stored = writer.endGroup();
          memory.learn(group, stored);
        } else {
          writer.endGroup();
          isWhole = false;
        }
        // A mount's own item is always read, since it tells the writer which mount follows.
        if (stored && stored.totals.entries > 0) {
          alreadyRead.set(group.identity, stored);
        }
      }
      return isWhole;
    },
  );
}

/** Unless `use` finishes the draft, nothing is left of it. */
export async function withSavedDraft<Result>(
  context: SaveContext,
  sandbox: Sandbox,
  use: (draft: CheckpointRecord) => Promise<Result>,
): Promise<Result> {
  const drafts: Draft[] = [];
  const alreadyRead: KnownGroups = new Map();
  const tryWith = async (pause: PauseScope): Promise<CheckpointRecord | undefined> => {
    const draft = await context.beginDraft();
    drafts.push(draft);
    const isWhole = await attempt(context, sandbox, draft, pause, alreadyRead, drafts.length === 1);
    const record = await draft.complete();
    return isWhole ? record : undefined;
  };

  try {
    for (const pause of ATTEMPTS) {
      const record = await tryWith(pause).catch((error: unknown) => {
        if (error !== PAGE_GONE) {
          throw error;
        }
      });
      if (record) {
        return await use(record);
      }
    }
    throw new CallboxError(
      'UNAVAILABLE',
      "The sandbox's files kept moving even while its programs were paused, so nothing was saved. Try again.",
    );
  } finally {
    for (const draft of drafts.reverse()) {
      await draft.discard();
    }
  }
}
