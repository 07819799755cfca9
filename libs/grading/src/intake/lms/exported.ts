import type { Student } from '../../results.js';
import type { Origin } from '../../submission.js';
import type { Node } from '../tree.js';

/** What an LMS says of one entry at the top of its download. */
export interface Exported extends Origin {
  readonly node: Node;
  /** For the submission, unless another student's has the same. */
  readonly id: string;
  readonly student: Student;
  /** The student's own name for it. Left out for a folder that the LMS made. */
  readonly file?: string | undefined;
  /** The LMS wrote it, so it is no part of the work. */
  readonly isReceipt?: boolean;
}

export interface Lms {
  /** Whether it could have given an entry this name. */
  recognizes(node: Node): boolean;
  /** Takes all the entries that it recognizes, since one name alone can be ambiguous. */
  read(nodes: readonly Node[]): Exported[] | Promise<Exported[]>;
}

/** For a time that an LMS writes with no zone, and that was read as if it were UTC. */
export function localTime(ms: number | undefined): string | undefined {
  return ms ? new Date(ms).toISOString().replace(/\.\d+Z$/, '') : undefined;
}

/** The named parts of the first form that fits. */
export function partsOf(
  name: string,
  ...forms: readonly RegExp[]
): Partial<Record<string, string>> | undefined {
  return forms.map((form) => form.exec(name)).find(Boolean)?.groups;
}
