// The record of a sandbox's latest attempts to reach outside.
import { NETWORK } from './limits.js';
import { hostNameOf, showDestination } from './patterns.js';

const PROBLEMS_KEPT = 16;
const PROBLEMS_SHOWN = 3;
const MAX_HOST_LENGTH = 255;
/** A resolver asks for one name several times in a row: for IPv4, for IPv6, and again. */
const SAME_LOOKUP_MS = 1000;

export interface Attempt {
  readonly host: string;
  /** Null for a name that was refused when it was looked up. */
  readonly port: number | null;
  allowed: boolean;
  bytesSent: number;
  bytesReceived: number;
  /** Why it was refused, failed or was cut. */
  problem: string | null;
}

/** A guest chooses the text, and it ends up in messages and on terminals. */
function printable(host: string): string {
  const text = hostNameOf(host) ?? host.slice(0, MAX_HOST_LENGTH).replace(/[^\w.:-]/g, '?');
  // A copy, since a slice would keep the whole request that it came in alive.
  return Buffer.from(text).toString();
}

export class Attempts {
  /** Oldest first. */
  readonly latest: Attempt[] = [];
  /** Kept apart, so that many good connections do not push out the one that a command failed for. */
  private problems: { readonly attempt: Attempt; at: number }[] = [];

  begin(host: string, port: number | null): Attempt {
    const attempt = {
      host: printable(host),
      port,
      allowed: true,
      bytesSent: 0,
      bytesReceived: 0,
      problem: null,
    };
    if (this.latest.push(attempt) > NETWORK.attemptsKept) {
      this.latest.shift();
    }
    return attempt;
  }

  refuseLookup(host: string, problem: string): void {
    const last = this.problems.at(-1);
    const isRepeat = last?.attempt.host === printable(host) && last.attempt.port === null;
    if (isRepeat && performance.now() - last.at < SAME_LOOKUP_MS) {
      last.at = performance.now();
    } else {
      this.refuse(this.begin(host, null), problem);
    }
  }

  refuse(attempt: Attempt, problem: string): void {
    attempt.allowed = false;
    this.fail(attempt, problem);
  }

  /** `problem` completes a sentence that starts with the destination. The first one stands. */
  fail(attempt: Attempt, problem: string): void {
    if (attempt.problem === null) {
      attempt.problem = `${showDestination(attempt)} ${problem}.`;
      const others = this.problems.filter((each) => each.attempt.problem !== attempt.problem);
      this.problems = [...others, { attempt, at: performance.now() }].slice(-PROBLEMS_KEPT);
    }
  }

  /** What went wrong since a time of `performance.now()`, for a failed command's message. */
  problemsSince(time: number): string[] {
    return this.problems
      .flatMap(({ attempt, at }) => (at >= time ? (attempt.problem ?? []) : []))
      .slice(-PROBLEMS_SHOWN);
  }
}
