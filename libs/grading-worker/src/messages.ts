// The IPC messages between the server and a grader process. The grader numbers its sandboxes.
import { CallboxError, type ErrorCode, messageOf } from '#errors';
import type { TestStatus } from '#grading';
import type { Lease, SandboxOptions } from '#sandbox';
import type { Outcome } from '#store';

export const HEARTBEAT_MS = 1000;

export interface SerializedError {
  readonly code: ErrorCode;
  readonly message: string;
  readonly details: CallboxError['details'];
}

export interface Checked {
  readonly name: string;
  readonly outline: Buffer;
  /** Empty unless tests consult the assignment's solution. */
  readonly answers: Buffer;
}

/** What a task works on. It is sent ahead of the task, a part at a time. */
export type InputName = 'bundle' | 'files';

export interface InputPart {
  readonly kind: 'part';
  readonly input: InputName;
  readonly size: number;
  readonly offset: number;
  readonly bytes: Buffer;
}

/** A `grade` that was sent no bundle uses the assignment of the grader's last task. */
export type Task =
  | { readonly kind: 'check' }
  | { readonly kind: 'grade'; readonly name: string; readonly isAttempt: boolean };

export type ToGrader =
  | Task
  | InputPart
  | ({ readonly sandbox: number } & (
      | {
          readonly kind: 'granted';
          readonly spec: Lease['spec'];
          readonly facts: Omit<Lease['container'], 'stream' | 'destroy'>;
        }
      | { readonly kind: 'refused'; readonly error: SerializedError }
      | { readonly kind: 'bytes'; readonly bytes: Buffer }
      | { readonly kind: 'ended'; readonly reason: string | undefined }
    ));

export type LeaseRequest = { readonly sandbox: number } & (
  | { readonly kind: 'acquire'; readonly options: SandboxOptions }
  | { readonly kind: 'bytes'; readonly bytes: Buffer }
  | { readonly kind: 'release' }
);

export type FromGrader =
  | LeaseRequest
  | { readonly kind: 'alive' }
  | { readonly kind: 'tested'; readonly status: TestStatus }
  | { readonly kind: 'done'; readonly value: Checked | Outcome }
  | { readonly kind: 'failed'; readonly error: SerializedError };

/** `onSent` is called once the message has left this process, or never can. */
export type Send<Message> = (message: Message, onSent?: () => void) => void;

export function serializeError(error: unknown): SerializedError {
  return error instanceof CallboxError
    ? { code: error.code, message: error.message, details: error.details }
    : { code: 'UNAVAILABLE', message: messageOf(error), details: {} };
}

export function deserializeError({ code, message, details }: SerializedError): CallboxError {
  return new CallboxError(code, message, details);
}
