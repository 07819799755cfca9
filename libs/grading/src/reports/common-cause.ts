// When most of a class gets 0 for one reason, the fault is more likely the assignment's or the image's.
import { withoutBlame } from '#sandbox';
import type { SubmissionResult } from '../results.js';
import { scoreOfTests } from '../score.js';

const MAX_CAUSES = 4;
const LONGEST_CAUSE = 300;

const ERROR_LINE =
  /\berror\b|not found|No such file|No rule to make|No targets|Permission denied|undefined reference|cannot /i;
/** These end any build that fails. */
const SUMMING_UP = /ld returned|linker command failed|\] Error \d+|^\d+ errors?( generated\.)?$/;
/** Where in a student's file it was, which differs from one to the next. */
const SOURCE_LOCATION = /^\S+?(:\d+)+: (?=(fatal )?error)|^.*(?=undefined reference)/;

function buildErrors({ build }: SubmissionResult): string[] {
  return [build?.stderr, build?.stdout]
    .flatMap((excerpt) =>
      Buffer.from(excerpt?.base64 ?? '', 'base64')
        .toString()
        .split('\n'),
    )
    .filter((line) => ERROR_LINE.test(line) && !SUMMING_UP.test(line) && !/^\s/.test(line))
    .map((line) => `The build said: ${line.replace(SOURCE_LOCATION, '')}`);
}

function reasonsOf(result: SubmissionResult): string[] {
  const { status, message, tests } = result;
  if (status === 'missing_files') {
    return [message.replace(/ The submission holds .*/s, '')];
  }
  if (status === 'unreadable') {
    return [message];
  }
  const errors = buildErrors(result);
  if (status === 'build_failed') {
    return errors.length > 0 ? errors : [message];
  }
  const failed = tests.filter((test) => test.status === 'failed');
  const blocked = failed.find(({ evidence }) => evidence?.isBlocked);
  const lines = failed.map((test) => withoutBlame(test.message.split('\n', 1)[0] ?? ''));
  const isAlike = lines.every((line) => line === lines[0]);
  return blocked ? [blocked.message, ...errors] : isAlike ? lines.slice(0, 1) : [];
}

/** Why it got 0, in words that other submissions may share. Empty if it got more. */
export function causesOf(result: SubmissionResult): string[] {
  const reasons =
    result.score === 0 && scoreOfTests(result) === 0 && result.maxScore > 0
      ? reasonsOf(result)
      : [];
  // The copy lets go of the build's whole output, which a slice would keep in memory.
  return [...new Set(reasons)]
    .slice(0, MAX_CAUSES)
    .map((reason) => Buffer.from(reason.slice(0, LONGEST_CAUSE)).toString());
}

/** A sentence, if more than half of several submissions have one cause. */
export function commonCause(rows: readonly { causes: readonly string[] }[]): string | null {
  const counts = new Map<string, number>();
  for (const cause of rows.flatMap(({ causes }) => causes)) {
    counts.set(cause, (counts.get(cause) ?? 0) + 1);
  }
  const [cause, count = 0] = [...counts].sort(([, one], [, other]) => other - one)[0] ?? [];
  return count > 1 && count > rows.length / 2
    ? `${count} of ${rows.length} submissions got 0 for one reason, so check the assignment and the image. ${cause}`
    : null;
}
