// Results and outlines as the database holds them.
import { CallboxError } from '#errors';
import type { Outline, SubmissionResult, TestResult, TestStatus } from '#grading';
import type { Outcome } from '#store';

const FORMAT = 1;
const MAX_RESULT_BYTES = 8 << 20;
const BRIEF_MESSAGE_LENGTH = 200;

export const LETTERS: Readonly<Record<TestStatus, string>> = {
  passed: 'p',
  failed: 'f',
  skipped: 's',
  error: 'e',
};

/** The first release stored no `required`. */
export type StoredOutline = Outline & { readonly required?: readonly string[] };

const STATUSES = new Map(
  Object.entries(LETTERS).map(([word, letter]) => [letter, word as TestStatus]),
);

/** Undefined for a test that has not ended. */
export function statusOfLetter(progress: string, index: number): TestStatus | undefined {
  return STATUSES.get(progress.charAt(index));
}

export function encode<Value extends object>(value: Value): Buffer {
  return Buffer.from(JSON.stringify({ format: FORMAT, value }));
}

export function decode<Value extends object>(stored: Buffer | string): Value {
  const { format, value } = JSON.parse(stored.toString()) as { format: number; value: Value };
  if (format !== FORMAT) {
    throw new CallboxError(
      'UNAVAILABLE',
      'A newer callbox stored this. Ask the operator to upgrade this server.',
    );
  }
  return value;
}

/** It keeps all that the score is computed from. */
function brief(test: TestResult): TestResult {
  const { name, status, fraction, score, maxScore, extraCredit, penalty, visibility } = test;
  const message = test.message.slice(0, BRIEF_MESSAGE_LENGTH);
  return {
    name,
    status,
    ...(fraction && { fraction }),
    score,
    maxScore,
    extraCredit,
    penalty,
    visibility,
    message,
  };
}

/** Only the scores and the start of each message. With `reason`, a note says why. */
export function withoutEvidence(result: SubmissionResult, reason?: string): SubmissionResult {
  const note = reason ? [`The details of its tests were not kept, because ${reason}.`] : [];
  return { ...result, notes: [...result.notes, ...note], tests: result.tests.map(brief) };
}

export function outcomeOf(result: SubmissionResult): Outcome {
  const whole = encode(result);
  const reason = `a result may have ${MAX_RESULT_BYTES >> 20} MiB`;
  return {
    result: whole.length > MAX_RESULT_BYTES ? encode(withoutEvidence(result, reason)) : whole,
    progress: result.tests.map(({ status }) => LETTERS[status]).join(''),
    hasFailed: result.status === 'error',
  };
}
