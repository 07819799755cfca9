/** The options that `callbox grade` and `callbox pull` share, as Commander parses them. */
export interface ReportFlags {
  readonly out: string;
  readonly jobs?: number;
  readonly format: readonly string[];
  readonly release: 'none' | 'after_due_date' | 'after_published';
  readonly fresh?: boolean;
  readonly only?: readonly string[];
  readonly roster?: string;
  readonly column?: string;
  readonly groups?: string;
  readonly adjust?: string;
  readonly exportSources?: string;
  readonly json?: boolean;
}

export interface GradeFlags extends ReportFlags {
  readonly single?: boolean;
  readonly server?: string;
  readonly init?: boolean;
  readonly schema?: boolean;
  /** True for the assignment's own solution. */
  readonly check?: string | true;
  readonly runs: number;
}
