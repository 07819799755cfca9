// The saved results of an output folder, a file for each submission. They add up over runs, let one that is
// interrupted resume, and need not stay in memory. The reports are made from them.
import { createHash } from 'node:crypto';
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { badInput } from '#errors';
import { byCodeUnits } from '../intake/names.js';
import { RESULT_FORMAT, type SubmissionResult } from '../results.js';
import type { Origin } from '../submission.js';
import type { Described } from './matching.js';

const FOLDER = '.callbox';
const ENTRY = /^[\da-f]{32}\.json(\.\d+)?$/;

export interface Entry {
  /** A hash of everything that decided the result, including the submission. */
  readonly digest: string;
  /** A hash of the assignment, the image and callbox. The first release did not record it. */
  readonly setup?: string | undefined;
  readonly origin?: Origin | undefined;
  readonly result: SubmissionResult;
}

export type Saved = Described & Pick<Entry, 'setup'>;

/** So that a reader finds the old file or the new, and never a part. */
export function writeWhole(path: string, value: object): void {
  writeFileSync(`${path}.${process.pid}`, JSON.stringify(value));
  renameSync(`${path}.${process.pid}`, path);
}

export class Journal {
  readonly folder: string;

  constructor(out: string) {
    this.folder = join(out, FOLDER);
  }

  /** Undefined for one that is missing, or that a crash of the machine left unfinished. */
  read(id: string): Entry | undefined {
    return this.readFile(this.nameOf(id));
  }

  /** Sorted by id. `damaged` has the paths of those that cannot be read. */
  list(): { saved: Saved[]; damaged: string[] } {
    const saved: Saved[] = [];
    const damaged: string[] = [];
    for (const name of this.names().filter((each) => each.endsWith('.json'))) {
      const entry = this.readFile(name);
      if (entry) {
        const { setup, origin, result } = entry;
        saved.push({ id: result.id, student: result.student, origin, setup });
      } else {
        damaged.push(join(this.folder, name));
      }
    }
    return { saved: saved.sort((left, right) => byCodeUnits(left.id, right.id)), damaged };
  }

  write(entry: Entry): void {
    mkdirSync(this.folder, { recursive: true });
    writeWhole(join(this.folder, this.nameOf(entry.result.id)), {
      format: RESULT_FORMAT,
      ...entry,
    });
  }

  forget(id: string): void {
    rmSync(join(this.folder, this.nameOf(id)), { force: true });
  }

  /** Forgets every submission but these. */
  keepOnly(ids: readonly string[]): void {
    const kept = new Set(ids.map((id) => this.nameOf(id)));
    for (const name of this.names().filter((each) => !kept.has(each))) {
      rmSync(join(this.folder, name), { force: true });
    }
  }

  private names(): string[] {
    return existsSync(this.folder)
      ? readdirSync(this.folder).filter((name) => ENTRY.test(name))
      : [];
  }

  private readFile(name: string): Entry | undefined {
    let entry: Entry & { format: number };
    try {
      entry = JSON.parse(readFileSync(join(this.folder, name), 'utf8')) as typeof entry;
      if (entry.format === RESULT_FORMAT) {
        return this.nameOf(entry.result.id) === name ? entry : undefined;
      }
    } catch {
      return undefined;
    }
    throw badInput(
      `${this.folder} was written by a later callbox. Name another folder with --out.`,
    );
  }

  private nameOf(id: string): string {
    return `${createHash('sha256').update(id).digest('hex').slice(0, 32)}.json`;
  }
}
