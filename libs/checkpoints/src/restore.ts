// A stored checkpoint, as the source of a restore. Groups of entries that the sandbox is known to have
// are not even read from the store, and of the rest only the content that differs is.
import {
  type RestoreOptions,
  type RestoreSource,
  restoreWritable,
  type Sandbox,
  type SurveyEntry,
  type SurveyGroup,
  type TreeGroup,
} from '#sandbox';
import type { CheckpointRecord, Checkpoints } from '#store';
import type { Piece } from '#tar';
import { GroupMemory } from './known-groups.js';
import { type ManifestEntry, type PageName, readGroups, readManifest } from './manifest.js';
import { readPieces } from './reader.js';
import { Totals } from './totals.js';

/** A group whose entries were sent in the survey. */
interface Surveyed {
  readonly pages: readonly PageName[];
  /** The place of its first entry among all that were. */
  readonly start: number;
  readonly totals: Totals;
  count: number;
}

class StoredSource implements RestoreSource {
  readonly known: bigint[];

  /** By the group's number. */
  private readonly surveyed = new Map<number, Surveyed>();

  constructor(
    private readonly store: Checkpoints,
    private readonly checkpoint: CheckpointRecord,
    private readonly groups: readonly PageName[][],
    private readonly memory: GroupMemory,
  ) {
    this.known = [...memory.earlier.keys()];
  }

  async *survey(listed: readonly TreeGroup[]): AsyncGenerator<(SurveyGroup | SurveyEntry)[]> {
    this.memory.confirm(listed);
    const indexByPages = new Map(
      listed.map((group, index) => [this.memory.storedFor(group)?.pages.join(), index]),
    );
    const marks: SurveyGroup[] = [];
    let start = 0;

    for (const [number, pages] of this.groups.entries()) {
      const equalTo = indexByPages.get(pages.join());
      // A hard link may have to follow a file of another group that is replaced.
      const step = equalTo === undefined ? 'COMPARE' : listed[equalTo]?.hasLinks ? 'TRUST' : 'KEEP';
      marks.push({ step, number, equalTo: equalTo ?? 0 });
      if (step === 'KEEP') {
        continue;
      }

      const group = { pages, start, totals: new Totals(), count: 0 };
      this.surveyed.set(number, group);
      for await (const entries of readManifest(this.store, this.checkpoint, pages)) {
        for (const { item, chunks } of entries) {
          group.totals.addItem(item);
          chunks.forEach(({ length }) => group.totals.addChunk(length));
        }
        group.count += entries.length;
        yield [...marks.splice(0), ...entries];
      }
      start += group.count;
    }
    yield marks;
  }

  noteMatch(number: number, group: TreeGroup): void {
    const surveyed = this.surveyed.get(number);
    if (surveyed && this.checkpoint.format > 1) {
      this.memory.learn(group, { pages: surveyed.pages as string[], totals: surveyed.totals });
    }
  }

  read(differing: ReadonlySet<number>): AsyncIterable<Piece[]> {
    return readPieces(this.store, this.checkpoint, this.entriesAt(differing));
  }

  private async *entriesAt(places: ReadonlySet<number>): AsyncGenerator<ManifestEntry[]> {
    for (const { pages, start, count } of this.surveyed.values()) {
      let place = start;
      while (place < start + count && !places.has(place)) {
        place++;
      }
      if (place < start + count) {
        place = start;
        for await (const entries of readManifest(this.store, this.checkpoint, pages)) {
          yield entries.filter(() => places.has(place++));
        }
      }
    }
  }
}

/** While no other request is saving or restoring the sandbox. */
export async function restore(
  store: Checkpoints,
  checkpoint: CheckpointRecord,
  sandbox: Sandbox,
  options: RestoreOptions,
): Promise<void> {
  const groups = await readGroups(store, checkpoint);
  const source = new StoredSource(store, checkpoint, groups, new GroupMemory(sandbox));
  await restoreWritable(sandbox, source, options);
}
