// What the runs of one test come to, and how a report of cases or a checker's answer becomes that.
import { matchCases, readReport } from '../cases/match.js';
import type { Cases } from '../assignment/partial-credit.js';
import type { CaseResult, Evidence, Run } from '../results.js';
import type { Output } from './attempt.js';
import { evidenceOf } from './evidence.js';
import { wasCutShort } from './program.js';

export interface Judgement {
  /** The share of its points that the test earned. */
  readonly fraction: number;
  /** Only if that is less than all. */
  readonly evidence?: Evidence | undefined;
  readonly cases?: readonly CaseResult[];
  /** A checker's words about a test that passed. */
  readonly message?: string;
}

/** For a test that earns all of its points or none. */
export function passOrFail(evidence: Evidence | undefined): Judgement {
  return { fraction: evidence ? 0 : 1, evidence };
}

function evidenceFor(messages: readonly string[], runs: readonly Run[]): Evidence {
  return evidenceOf(
    messages.map((message) => ({ message })),
    runs,
  );
}

function crashOf({ main: { ending } }: Output): string[] {
  return wasCutShort(ending) ? [ending.sentence] : [];
}

export function judgeByChecker(
  { fraction, message }: { fraction: number; message: string },
  output: Output,
): Judgement {
  const messages = [message || 'The checker did not give it full marks.', ...crashOf(output)];
  return fraction === 1
    ? { fraction, message }
    : { fraction, evidence: evidenceFor(messages, output.runs) };
}

/** A case passes only if it also did in the `earlier` runs of a repeated test. */
export function judgeByCases(rules: Cases, output: Output, earlier: Judgement): Judgement {
  const reported = readReport(rules, output.report);
  const isUnusable = typeof reported === 'string';
  const cases = matchCases(rules.names ?? [], isUnusable ? [] : reported).map((each, index) => {
    const before = earlier.cases?.[index];
    return before && before.status !== 'passed' ? before : each;
  });

  const passed = cases.filter(({ status }) => status === 'passed').length;
  const messages = [
    isUnusable ? reported : `${passed} of ${cases.length} cases passed.`,
    ...crashOf(output),
  ];
  const evidence = passed < cases.length ? evidenceFor(messages, output.runs) : undefined;
  return { fraction: passed / cases.length, cases, evidence };
}
