import { stripVTControlCharacters } from 'node:util';
import type { Progress } from '#runtimes';

/** On a terminal one line is redrawn. In a log each update is a new line, so updates are rare. */
const COUNT_EVERY_MS = process.stderr.isTTY ? 100 : 5000;

const UNITS = ['B', 'KiB', 'MiB', 'GiB'];

export function formatSize(bytes: number): string {
  const power = Math.min(Math.floor(Math.log2(bytes || 1) / 10), UNITS.length - 1);
  return `${(bytes / 1024 ** power).toFixed(power === 0 ? 0 : 1)} ${UNITS[power]}`;
}

/** Progress on standard error, which leaves standard output to the result. */
export class TerminalProgress implements Progress {
  private tally: string | undefined;
  private shownAt = 0;

  constructor(private readonly isQuiet: boolean) {}

  say(line: string): void {
    if (!this.isQuiet) {
      this.print(stripVTControlCharacters(line));
    }
  }

  warn(sentence: string): void {
    this.finish();
    this.print(`Warning: ${sentence}`);
  }

  count(entries: number, bytes: number): void {
    if (this.isQuiet) {
      return;
    }

    const isFirst = this.tally === undefined;
    this.tally = `Read ${entries} entries, ${formatSize(bytes)}`;
    if (isFirst) {
      this.shownAt = Date.now();
    } else if (Date.now() - this.shownAt >= COUNT_EVERY_MS) {
      this.shownAt = Date.now();
      this.print(this.tally, process.stderr.isTTY ? '' : '\n');
    }
  }

  /** Shows the last count. */
  finish(): void {
    if (this.tally !== undefined) {
      this.print(this.tally);
      this.tally = undefined;
    }
  }

  private print(text: string, end = '\n'): void {
    const wipe = process.stderr.isTTY ? '\r\x1b[K' : '';
    process.stderr.write(wipe + text + end);
  }
}
