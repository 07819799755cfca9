// The JSON that the students' page receives. This file imports nothing, so that the page can share its types.

export interface AttemptView {
  readonly id: string;
  /** By the server's clock, in ISO 8601. */
  readonly submittedAt: string;
  /** `superseded`: the student sent another before this one had started, so it was not tested. */
  readonly state: 'queued' | 'running' | 'done' | 'superseded';
  /** Of the visible tests. Null unless the state is `done`. */
  readonly result: {
    readonly status: 'graded' | 'build_failed' | 'missing_files' | 'unreadable' | 'error';
    readonly score: number | null;
    readonly maxScore: number;
  } | null;
}

export interface AttemptProgress extends AttemptView {
  /** Changes when the state does, and when a test ends. */
  readonly version: string;
  /** How many of the course's submissions are before it in the queue. */
  readonly ahead: number;
  readonly tests: readonly {
    readonly name: string;
    readonly status: 'passed' | 'failed' | 'skipped' | 'error' | null;
  }[];
}

export interface Overview {
  readonly assignment: string;
  readonly student: string;
  readonly required: readonly string[];
  readonly due: string | null;
  /** Null for no limit, and 0 once the assignment is closed. */
  readonly maxAttempts: number | null;
  readonly attemptsUsed: number;
  /** For one attempt. */
  readonly limits: { readonly bytes: number; readonly files: number };
  /** Oldest first. */
  readonly attempts: readonly AttemptView[];
}
