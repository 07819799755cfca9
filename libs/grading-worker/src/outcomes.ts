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

export function encode(value: Outline | SubmissionResult): Buffer {
  return Buffer.from(JSON.stringify({ format: FORMAT, value }));
}

export function decode<Value extends Outline | SubmissionResult>(stored: Buffer): Value {
  const { format, value } = JSON.parse(stored.toString()) as { format: number; value: Value };
  if (format !== FORMAT) {
    throw new CallboxError(
      'UNAVAILABLE',
      'A newer callbox stored this. Ask the operator to upgrade this server.',
    );
  }
  return value;
}

function brief({ name, status, score, maxScore, visibility, message }: TestResult): TestResult {
  const start = message.slice(0, BRIEF_MESSAGE_LENGTH);
  return { name, status, score, maxScore, visibility, message: start };
}

/** Only the scores and the start of each message, for a result that is too large to store. */
export function withoutEvidence(result: SubmissionResult, reason: string): SubmissionResult {
  const notes = [...result.notes, `The details of its tests were not kept, because ${reason}.`];
  return { ...result, notes, tests: result.tests.map(brief) };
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
