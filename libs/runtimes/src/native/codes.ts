// The launcher puts codes ahead of its sentences, so that no decision here depends on their wording.
import { CallboxError } from '#errors';
import type { Gap } from '../enforcement.js';

/** See use_failure_codes in sandbox-images/launcher/support.h. */
const FAILURE_CODE = /<(\d+):([a-z-]*)>/g;

export interface FailureCode {
  /** Linux's. Those that matter here are the same on every architecture. */
  readonly errno: number;
  /** "user-namespace", "namespace" for one of another kind, "spare-ids", or else empty. */
  readonly step: string;
}

/** The launcher, or one of its containers, did not start. */
export class LaunchFailure extends CallboxError {
  readonly failureCode: FailureCode | undefined;

  /** `text` may hold a message of the launcher's. */
  constructor(text: string) {
    super('UNAVAILABLE', withoutCodes(text));
    const [[, errno, step] = []] = text.matchAll(FAILURE_CODE);
    this.failureCode = step === undefined ? undefined : { errno: Number(errno), step };
  }
}

export function withoutCodes(text: string): string {
  return text.replace(FAILURE_CODE, '');
}

/** Each line is "SUBJECT[,measured] SENTENCE". */
export function parseGaps(text: string): Gap[] {
  return [...text.matchAll(/^(\w+)(,measured)? (.*)$/gm)].map(
    ([, subject, measured, sentence = '']) => {
      return { subject: subject as Gap['subject'], isMeasured: measured !== undefined, sentence };
    },
  );
}
