export interface Finding {
  readonly check: string;
  /** With a `warning` the host works, but less well than it could. With a `problem` it does not. */
  readonly status: 'ok' | 'warning' | 'problem';
  readonly detail: string;
  /** Null where nothing needs doing, or the detail says what. */
  readonly fix: string | null;
}

export function fine(check: string, detail: string): Finding {
  return { check, status: 'ok', detail, fix: null };
}

export function problem(check: string, detail: string, fix: string | null = null): Finding {
  return { check, status: 'problem', detail, fix };
}

export function warning(check: string, detail: string, fix: string | null = null): Finding {
  return { check, status: 'warning', detail, fix };
}

/** Downgrades a problem, for a host that turned out to work in spite of it. */
export function downgrade(finding: Finding): Finding {
  return finding.status === 'problem' ? { ...finding, status: 'warning' } : finding;
}
