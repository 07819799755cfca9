import { type Answer, errnoMessage, type PreparedCall } from '#syscalls';
import type { Call } from './call.js';
import { Findings } from './observer.js';

/** A call's result as the client gets it. It stays as it was made, though a blocked call goes on. */
export class CallReport extends Findings {
  readonly id: string;
  readonly call: string;
  readonly pid: number;
  readonly state: Answer['state'];
  readonly ret: bigint | null;
  readonly errno: string | null;
  readonly resultType: string;
  explanation: string | null;

  readonly #answer: Answer;
  readonly #prepared: PreparedCall;

  constructor(call: Call, prepared: PreparedCall, answer: Answer = call.answer) {
    super();
    this.#answer = answer;
    this.#prepared = prepared;
    this.id = call.id;
    this.call = call.name;
    this.pid = call.pid;
    this.state = answer.state;
    this.ret = answer.ret;
    this.errno = answer.errno;
    this.resultType = prepared.definition.result ?? 'PlainResult';
    this.explanation = call.explanation ?? null;
    Object.assign(this, answer.fields);
  }

  get message(): string | null {
    return this.errno === null ? null : errnoMessage(this.errno);
  }

  get trace(): string {
    return this.#prepared.trace(this.#answer);
  }
}

export class BatchReport extends Findings {
  constructor(
    readonly results: readonly CallReport[],
    readonly roundTrips: number,
  ) {
    super();
  }
}
