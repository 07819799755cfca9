// A submission on its way from a download to a sandbox.
import type { Student } from './results.js';

/** A regular file. Its path is relative, with "/" between its names and no "." or "..". */
export interface PlainFile {
  readonly path: string;
  readonly data: Buffer;
  /** Left out where the source has none, as in a zip made on Windows. */
  readonly mode?: number | undefined;
}

/** How an export or a table refers to someone. */
export interface Identity {
  readonly ids: readonly string[];
  readonly name?: string | undefined;
}

/** What an LMS export says of a submission that has no bearing on its result. */
export interface Origin {
  readonly name?: string | undefined;
  /** Of two attempts by one student, the later has the greater number. */
  readonly attempt: number;
  /** In ISO 8601. Without an offset it is in the assignment's time zone. */
  readonly submittedAt?: string | undefined;
  /** What a file must be called for the LMS's bulk upload to give it to this student. */
  readonly feedbackName?: string | undefined;
  /** Where the export lists who submitted it in. */
  readonly submitters?: readonly Identity[] | undefined;
}

/** One student's work as it was submitted, archives and all. Nothing is read until it is asked for. */
export interface Submission {
  readonly id: string;
  readonly student?: Student | undefined;
  readonly origin?: Origin | undefined;
  read(): Promise<Submitted>;
}

export type Submitted =
  | {
      readonly files: readonly PlainFile[];
      readonly notes: readonly string[];
      /** The time of the attempt that the files are from, which need not be the latest. */
      readonly submittedAt?: string;
    }
  | { readonly status: 'unreadable'; readonly message: string };

/** What an assignment says about the files of a submission. */
export interface FileRequirements {
  /** Looked for in the submission, and put at these paths. */
  readonly required: readonly string[];
  /** The same, but they may be missing. */
  readonly optional: readonly string[];
  /** The paths of the instructor's files, which win over a student's. */
  readonly provided: readonly string[];
  /** Whether there is a build, which stale binaries could mislead. */
  readonly isBuilt: boolean;
}

/** The files to put in /work, or why there are none. */
export type Prepared = { readonly notes: readonly string[] } & (
  | { readonly files: readonly (PlainFile & { readonly mode: number })[] }
  | { readonly status: 'missing_files' | 'unreadable'; readonly message: string }
);
