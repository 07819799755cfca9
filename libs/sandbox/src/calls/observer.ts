// Looking at the files around a call. The client's selection is known before the call is made, so
// only what it asks for is read, and it is read before the process takes another call.
import { CallboxError } from '#errors';
import type { Holder } from '#memory';
import type { Change } from '../files/changes.js';
import {
  type Baseline,
  type FileTree,
  scopeOf,
  type Snapshot,
  type SnapshotArgs,
  type SnapshotScope,
} from '../files/file-tree.js';
import type { Detail } from '../files/scan.js';

export interface ChangeDetail {
  readonly before: Detail;
  readonly after: Detail;
}

/** Which of the expensive result fields the client selected. */
export interface Observation {
  readonly changes?: ChangeDetail | undefined;
  readonly snapshots: readonly (SnapshotScope & Detail)[];
  readonly explanation: boolean;
}

export const NO_OBSERVATION: Observation = { snapshots: [], explanation: false };

export function looksAtFiles({ changes, snapshots }: Observation): boolean {
  return changes !== undefined || snapshots.length > 0;
}

function keyOf({ root, maxEntries }: SnapshotScope): string {
  return `${maxEntries} ${root}`;
}

function unselected(field: string): CallboxError {
  return new CallboxError('INTERNAL_SERVER_ERROR', `"${field}" was not observed.`);
}

/** The `changes` and `snapshot` of a result. */
export class Findings {
  #changes: readonly Change[] | CallboxError | undefined;
  #snapshots: Map<string, Snapshot> | undefined;

  /** `baseline` is what `baselineFor` gave before the call. Returns how many entries it keeps. */
  async observe(
    tree: FileTree,
    observation: Observation,
    baseline: Baseline | undefined,
    memory: Holder,
  ): Promise<number> {
    let kept = 0;
    if (observation.changes && baseline) {
      try {
        this.#changes = await tree.changesSince(baseline, observation.changes.after, memory);
        kept += this.#changes.length;
      } catch (error) {
        if (!(error instanceof CallboxError) || error.code !== 'LIMIT_EXCEEDED') {
          throw error;
        }
        this.#changes = error.at('The call was made, but its changes cannot be listed');
      }
    }

    for (const wanted of observation.snapshots) {
      const snapshot = await tree.snapshot(wanted, wanted, memory);
      (this.#snapshots ??= new Map()).set(keyOf(wanted), snapshot);
      kept += snapshot.entries.length + (snapshot.contentBytes >> 8);
    }
    return kept;
  }

  changes(): readonly Change[] {
    if (!this.#changes || this.#changes instanceof CallboxError) {
      throw this.#changes ?? unselected('changes');
    }
    return this.#changes;
  }

  snapshot(args: SnapshotArgs): Snapshot {
    const snapshot = this.#snapshots?.get(keyOf(scopeOf(args)));
    if (!snapshot) {
      throw unselected('snapshot');
    }
    return snapshot;
  }
}

export async function baselineFor(
  tree: FileTree,
  { changes }: Observation,
  memory: Holder,
): Promise<Baseline | undefined> {
  return changes && tree.baseline(changes.before, memory);
}
