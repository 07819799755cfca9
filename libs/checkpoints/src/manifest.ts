// What a checkpoint's manifest says. It is a list of pages, each a JSON list of records: an item, and
// after a file's item its chunks, which may go on in the next page. What no chunk covers is a hole. A
// folder comes before what it holds, and a file before its further names. Paths start below "/", a
// character for each byte.
//
// In format 1 the checkpoint's rows are its pages. In format 2 pages are shared between checkpoints,
// and each row is an `IndexRow` that names some. Format 2 also has attributes, and `SizeRecord`.
//
// The manifest of an image or of a stopped sandbox holds changes: see changes.ts.
import { setImmediate as yieldToOthers } from 'node:timers/promises';
import { CallboxError } from '#errors';
import type { Footprint } from '#sandbox';
import type { CheckpointRecord, Checkpoints, StoredPage } from '#store';
import type { Attribute, Item, Run } from '#tar';

/** Goes up with any change to the records or the summary. Every earlier one must stay readable. */
export const FORMAT = 2;

const PAGES_AT_ONCE = 4;

type ItemRecord = [
  kind: Item['kind'],
  path: string,
  mode: number,
  uid: number,
  gid: number,
  sec: number,
  nsec: number,
  size: number,
  target: string,
  attributes?: readonly Attribute[],
];

/** `hash` is an index into the hashes of its page. */
type ChunkRecord = [offset: number, length: number, hash: number];

/** After the chunks of a file that shrank while it was read. It overrides the item's size. */
type SizeRecord = [size: number];

export type ManifestRecord = ItemRecord | ChunkRecord | SizeRecord;

/**
 * The pages of each group of entries, as indexes into the row's hashes. The first list goes on with
 * the last group of the row before, and may be empty. A group is whole entries, and is what a save
 * reuses or a restore skips.
 */
export type IndexRow = number[][];

/** A shared page's hash, or in format 1 the number of a row. */
export type PageName = string | number;

export interface Summary {
  readonly files: number;
  readonly bytes: number;
  readonly footprint: Footprint;
  /** The user of the sandbox that was saved. Older checkpoints and imports have none. */
  readonly user?: { readonly uid: number; readonly gid: number } | undefined;
}

export interface Chunk extends Run {
  readonly sha256: string;
}

export interface ManifestEntry {
  item: Item;
  readonly chunks: Chunk[];
}

export function recordOf(item: Item): ItemRecord {
  const { kind, path, mode, uid, gid, mtime, size, target, attributes } = item;
  const record: ItemRecord = [kind, path, mode, uid, gid, mtime.sec, mtime.nsec, size, target];
  if (attributes?.length) {
    record.push(attributes);
  }
  return record;
}

function itemOf(record: ItemRecord): Item {
  const [kind, path, mode, uid, gid, sec, nsec, size, target, attributes] = record;
  return { kind, path, mode, uid, gid, mtime: { sec, nsec }, size, target, attributes };
}

function checkFormat({ id, format }: CheckpointRecord): void {
  if (format > FORMAT) {
    throw new CallboxError(
      'UNAVAILABLE',
      `The checkpoint ${id} has format ${format}, which a newer callbox wrote. Upgrade this server.`,
    );
  }
}

export function summaryOf(checkpoint: CheckpointRecord): Summary {
  checkFormat(checkpoint);
  return JSON.parse(checkpoint.summary) as Summary;
}

/** The pages of each group. A checkpoint of format 1 is one group. */
export async function readGroups(
  store: Checkpoints,
  checkpoint: CheckpointRecord,
): Promise<PageName[][]> {
  checkFormat(checkpoint);
  if (checkpoint.format === 1) {
    return [Array.from({ length: checkpoint.pages }, (_, index) => index + 1)];
  }

  const groups: string[][] = [[]];
  for (let number = 1; number <= checkpoint.pages; number++) {
    const { data, hashes } = await store.readRow(checkpoint, number);
    const [rest = [], ...begun] = (JSON.parse(data.toString()) as IndexRow).map((indexes) =>
      indexes.map((index) => hashes[index] as string),
    );
    groups.at(-1)?.push(...rest);
    groups.push(...begun);
    if (number % 32 === 0) {
      await yieldToOthers();
    }
  }
  return groups.filter(({ length }) => length > 0);
}

async function* readPages(
  store: Checkpoints,
  checkpoint: CheckpointRecord,
  names: readonly PageName[],
): AsyncGenerator<StoredPage> {
  for (let start = 0; start < names.length; start += PAGES_AT_ONCE) {
    const some = names.slice(start, start + PAGES_AT_ONCE);
    yield* checkpoint.format === 1
      ? await Promise.all(some.map((number) => store.readRow(checkpoint, number as number)))
      : await store.readPages(checkpoint, some as string[]);
    await yieldToOthers();
  }
}

/** About a page's worth at a time. Without `pages`, all of the checkpoint's. */
export async function* readManifest(
  store: Checkpoints,
  checkpoint: CheckpointRecord,
  pages?: readonly PageName[],
): AsyncGenerator<ManifestEntry[]> {
  const names = pages ?? (await readGroups(store, checkpoint)).flat();
  const entries: ManifestEntry[] = [];

  for await (const { data, hashes } of readPages(store, checkpoint, names)) {
    for (const record of JSON.parse(data.toString()) as ManifestRecord[]) {
      const latest = entries.at(-1) as ManifestEntry;
      if (record.length === 3) {
        const [offset, length, hash] = record;
        latest.chunks.push({ offset, length, sha256: hashes[hash] as string });
      } else if (record.length === 1) {
        latest.item = { ...latest.item, size: record[0] };
      } else {
        entries.push({ item: itemOf(record), chunks: [] });
      }
    }
    // The last may have more chunks on the next page.
    yield entries.splice(0, entries.length - 1);
  }
  yield entries;
}
