// What the pages of a checkpoint say. Each is a JSON list of records: an item, and after a file's item
// its chunks, which may go on in the next page. What no chunk covers is a hole. A folder comes before
// what it holds, and a file before its further names. Paths start below "/", a character for each byte.
import { setImmediate as yieldToOthers } from 'node:timers/promises';
import { CallboxError } from '#errors';
import type { Footprint } from '#sandbox';
import type { CheckpointRecord, Checkpoints } from '#store';
import type { Item, Run } from '#tar';

/** Goes up with any change to the records or the summary. Every earlier one must stay readable. */
export const FORMAT = 1;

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
];

/** `hash` is an index into the hashes of its page. */
type ChunkRecord = [offset: number, length: number, hash: number];

export type ManifestRecord = ItemRecord | ChunkRecord;

export interface Summary {
  readonly files: number;
  readonly bytes: number;
  readonly footprint: Footprint;
}

export interface Chunk extends Run {
  readonly sha256: string;
}

export interface ManifestEntry {
  readonly item: Item;
  readonly chunks: Chunk[];
}

export function recordOf({ kind, path, mode, uid, gid, mtime, size, target }: Item): ItemRecord {
  return [kind, path, mode, uid, gid, mtime.sec, mtime.nsec, size, target];
}

function itemOf([kind, path, mode, uid, gid, sec, nsec, size, target]: ItemRecord): Item {
  return { kind, path, mode, uid, gid, mtime: { sec, nsec }, size, target };
}

function checkFormat({ id, format }: CheckpointRecord): void {
  if (format !== FORMAT) {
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

/** About a page's worth at a time. */
export async function* readManifest(
  store: Checkpoints,
  checkpoint: CheckpointRecord,
): AsyncGenerator<ManifestEntry[]> {
  checkFormat(checkpoint);
  const entries: ManifestEntry[] = [];

  for (let number = 1; number <= checkpoint.pages; number++) {
    const { data, hashes } = await store.readPage(checkpoint, number);
    for (const record of JSON.parse(data.toString()) as ManifestRecord[]) {
      if (record.length === 3) {
        const [offset, length, hash] = record;
        entries.at(-1)?.chunks.push({ offset, length, sha256: hashes[hash] as string });
      } else {
        entries.push({ item: itemOf(record), chunks: [] });
      }
    }

    // The last may have more chunks on the next page.
    yield entries.splice(0, entries.length - 1);
    await yieldToOthers();
  }
  yield entries;
}
