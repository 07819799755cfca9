const FIRST_ERRORS = 5;
const LAST_LINES = 10;
const MAX_LINE_CHARACTERS = 500;

/** As apt, dpkg, compilers and pip write theirs. Not the package libgpg-error-dev. */
const ERROR_LINE = /^E: |(^|\s)error[:\s]/i;

/**
 * Keeps what is worth showing of a tool's log if it fails. That is its end, and its first errors,
 * since apt follows the one that says why with pages of consequences.
 */
export class FailureSummary {
  private readonly earlierErrors: string[] = [];
  private readonly lastLines: string[] = [];

  add(line: string): void {
    this.lastLines.push(line.slice(0, MAX_LINE_CHARACTERS));
    const dropped = this.lastLines.length > LAST_LINES ? this.lastLines.shift() : undefined;
    if (dropped && ERROR_LINE.test(dropped) && this.earlierErrors.length < FIRST_ERRORS) {
      this.earlierErrors.push(dropped);
    }
  }

  under(heading: string): string {
    const gap = this.earlierErrors.length > 0 ? ['...'] : [];
    return [heading, ...this.earlierErrors, ...gap, ...this.lastLines].join('\n  ');
  }
}
