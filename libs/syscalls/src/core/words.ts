// What may stand in a register, or in a field of a struct, before the call is made.
import type { Constant } from '../abi/requirements.js';

/** An address in the call's block. Scratch space follows the input, and is not sent. */
export class Pointer {
  constructor(
    readonly region: 'input' | 'scratch',
    readonly offset: number,
  ) {}

  plus(bytes: number): Pointer {
    return new Pointer(this.region, this.offset + bytes);
  }
}

/** The result of an earlier step of the same batch. It gets its value when that step has run. */
export class Forward {
  value: bigint | undefined;

  constructor(
    readonly name: string,
    readonly step: number,
    /** Which of the step's results. The helper keeps the first two. */
    readonly index: number,
  ) {}
}

/** The pid of the process that makes the call. */
export const OWN_PID: unique symbol = Symbol('own pid');

export type Word = bigint | Pointer | Forward | typeof OWN_PID;

export type WordLike = Word | number | Constant;

/** Names bound with `as`. */
export interface Names {
  /** Throws BAD_USER_INPUT for a name that is not bound. */
  lookUp(name: string): bigint | Forward;
}
