// Reads a test framework's report, and matches it against the cases that count.
import { CallboxError, messageOf } from '#errors';
import { type Cases, MAX_CASES } from '../assignment/partial-credit.js';
import { withCpuLimit } from '../engine/cpu-limit.js';
import type { CaseResult } from '../results.js';
import { parseJunit } from './junit.js';
import type { ReportedCase } from './reported-case.js';
import { parseTap } from './tap.js';
import { parseUnity } from './unity.js';

export const MAX_REPORT_BYTES = 4 << 20;

const PARSE_MS = 3000;
const LONGEST_NAME = 200;
const LONGEST_MESSAGE = 500;

const FORMATS = {
  tap: { title: 'TAP', parse: parseTap },
  junit: { title: 'JUnit XML', parse: parseJunit },
  unity: { title: "Unity's format", parse: parseUnity },
};

/** The cases in a report, or a sentence that says why it cannot be used. `report` is undefined if it is missing. */
export function readReport(
  { format, from }: Cases,
  report: Buffer | undefined,
): ReportedCase[] | string {
  const { title, parse } = FORMATS[format];
  const subject = `The report of cases in ${from === undefined ? 'stdout' : JSON.stringify(from)}`;
  if (!report) {
    return `${subject} was not written.`;
  }
  if (report.length > MAX_REPORT_BYTES) {
    return `${subject} is too large: it may have ${MAX_REPORT_BYTES >> 20} MiB.`;
  }
  try {
    const tooSlow = `${subject} takes too long to read.`;
    const cases = withCpuLimit(PARSE_MS, tooSlow, () => parse(new TextDecoder().decode(report)));
    if (cases.length > MAX_CASES) {
      return `${subject} is too large: it may have ${MAX_CASES} cases.`;
    }
    return cases.length > 0 ? cases : `${subject} has no case in ${title}.`;
  } catch (error) {
    return error instanceof CallboxError
      ? error.message
      : `${subject} is not valid ${title}: ${messageOf(error).slice(0, LONGEST_MESSAGE)}`;
  }
}

/** The names of the cases in a solution's report that count for students. */
export function countedNames(reported: readonly ReportedCase[]): string[] {
  return reported
    .filter(({ status, isGroup }) => status !== 'skipped' && !isGroup)
    .map(({ name }) => name);
}

/**
 * A result for each of `names`. A name may be listed several times, as for a case that runs in a loop, and its
 * reports are then taken in order. If it has more reports than that, the worst one counts, so that to print an
 * extra "ok" gains nothing.
 */
export function matchCases(
  names: readonly string[],
  reported: readonly ReportedCase[],
): CaseResult[] {
  const seen = new Map<string, number>();
  return names.map((name) => {
    const index = seen.get(name) ?? 0;
    seen.set(name, index + 1);
    const exact = reported.filter((each) => each.name === name);
    const reports =
      exact.length > 0 ? exact : reported.filter(({ aliases }) => aliases.includes(name));
    const hasExtra = reports.length > names.filter((each) => each === name).length;
    const report = (hasExtra && reports.find((each) => each.status !== 'passed')) || reports[index];
    const { status, message } = report ?? { status: 'missing' as const, message: '' };
    return {
      name: name.slice(0, LONGEST_NAME) + (index > 0 ? ` (${index + 1})` : ''),
      status,
      message: status === 'passed' ? '' : message.trim().slice(0, LONGEST_MESSAGE),
    };
  });
}
