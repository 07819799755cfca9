// The results of a run so far, a file for each submission, so that a run that is interrupted can resume
// and so that none of them has to stay in memory.
import { createHash } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { RESULT_FORMAT, type SubmissionResult } from '../results.js';

const FOLDER = '.callbox';
const ENTRY = /^[\da-f]{32}\.json(\.\d+)?$/;

interface Entry {
  readonly format: number;
  /** Of the assignment and the submission that gave the result. */
  readonly digest: string;
  readonly result: SubmissionResult;
}

export class Journal {
  private readonly folder: string;

  constructor(out: string) {
    this.folder = join(out, FOLDER);
    mkdirSync(this.folder, { recursive: true });
  }

  /** Undefined for one that is missing, or that a crash of the machine left unfinished. */
  read(id: string): Entry | undefined {
    try {
      const entry = JSON.parse(readFileSync(join(this.folder, this.nameOf(id)), 'utf8')) as Entry;
      return entry.format === RESULT_FORMAT && entry.result.id === id ? entry : undefined;
    } catch {
      return undefined;
    }
  }

  write(digest: string, result: SubmissionResult): void {
    const path = join(this.folder, this.nameOf(result.id));
    const entry: Entry = { format: RESULT_FORMAT, digest, result };
    writeFileSync(`${path}.${process.pid}`, JSON.stringify(entry));
    renameSync(`${path}.${process.pid}`, path);
  }

  /** Forgets every submission but these. */
  keepOnly(ids: readonly string[]): void {
    const kept = new Set(ids.map((id) => this.nameOf(id)));
    for (const name of readdirSync(this.folder).filter(
      (each) => ENTRY.test(each) && !kept.has(each),
    )) {
      rmSync(join(this.folder, name), { force: true });
    }
  }

  private nameOf(id: string): string {
    return `${createHash('sha256').update(id).digest('hex').slice(0, 32)}.json`;
  }
}
