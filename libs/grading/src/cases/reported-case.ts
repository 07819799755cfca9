/** One case as a test framework reports it. */
export interface ReportedCase {
  readonly name: string;
  /** Other ways in which an assignment's `names` may refer to it. */
  readonly aliases: readonly string[];
  readonly status: 'passed' | 'failed' | 'skipped';
  message: string;
  /** It only sums up cases that are reported too, so it counts only if `names` asks for it. */
  readonly isGroup?: boolean;
}
