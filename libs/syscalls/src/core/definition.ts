// What a catalog entry is. docs/internals/adding-a-call.md walks through writing one.
import type { Encoder } from './encoder.js';
import type { Param, Shown } from './param.js';
import type { Fields } from './types.js';
import type { View } from './view.js';
import type { Word, WordLike } from './words.js';

export type CallState = 'RETURNED' | 'BLOCKED' | 'REPLACED' | 'ENDED';

export interface Answer {
  readonly state: CallState;
  /** Null unless RETURNED. */
  readonly ret: bigint | null;
  readonly errno: string | null;
  /** The fields of the call's own result type. */
  readonly fields: Readonly<Record<string, unknown>>;
}

export function succeeded(ret: bigint, fields: Answer['fields'] = {}): Answer {
  return { state: 'RETURNED', ret, errno: null, fields };
}

export function failed(errno: string): Answer {
  return { state: 'RETURNED', ret: -1n, errno, fields: {} };
}

/** A system call and its arguments. A string stands for all the words of the parameter so named. */
export type Syscall = readonly [name: string, ...args: (WordLike | string)[]];

/** Makes further calls for a library function that needs more than one. */
export interface Kernel {
  /** Waits for as long as the call takes. `pid` is another controlled process to make it in. */
  call<Args>(definition: CallDefinition<Args>, args: Partial<Args>, pid?: bigint): Promise<Answer>;
}

export type Procedure = (kernel: Kernel) => Promise<Answer>;

export interface Lowering<Args> {
  readonly args: Args;
  readonly encoder: Encoder;
  /** The first word of a parameter. */
  readonly word: (param: string) => Word;
  /** All of them, as for a buffer and its length. */
  readonly words: (param: string) => readonly Word[];
}

/** What hooks see once the system call has returned. */
export interface Returned<Args> {
  readonly args: Args;
  readonly view: View;
  readonly pid: number;
  /** The arguments that the system call itself was given. */
  readonly sent: readonly bigint[];
}

/** What a call's line is written from. */
export interface Signature {
  readonly name: string;
  readonly params: readonly Shown[];
  /** How a successful `ret` is shown in the trace, where decimal is not the custom. */
  showReturn?(ret: bigint, view: View): string;
}

export interface CallDefinition<Args = object> extends Signature {
  readonly summary: string;
  /** In the order of the C function's arguments. */
  readonly params: readonly Param[];
  /** The name of its result type, if it has outputs. Calls may share one. */
  readonly result?: string;
  /** Result fields beyond those of the parameters. `read`, `adjust` or a procedure gives them. */
  readonly outputs?: Fields;

  /** Left out, with no `lower`: the system call of the same name, with the parameters in order. */
  readonly syscall?: Syscall;
  lower?(lowering: Lowering<Args>): Syscall | Procedure;
  /** Further result fields, after a success. */
  read?(returned: Returned<Args>): Answer['fields'];
  /** Turns the kernel's answer into the library function's. A batch may have to pause for it. */
  adjust?(answer: Answer, returned: Returned<Args>): Answer;
  /** Whether `adjust` applies to these arguments. Left out: always. */
  adjusts?(args: Args): boolean;

  /** No request can make it fail, so it needs no test of a failure. */
  readonly infallible?: boolean;
  /** Errors in its manual pages that a sandbox cannot provoke, and why. The reference lists them. */
  readonly unreachable?: Readonly<Record<string, string>>;

  readonly effect?: 'forks' | 'execs' | 'exits';
  /** After it, files may change without their times changing, as through a shared mapping. */
  readonly mapsFiles?: boolean;
  /** While it sleeps, nobody can read the pipe that it writes to. */
  readonly locksPipe?: boolean;
  /**
   * What `as` binds instead of `ret`: the int, or the two ints, that a parameter points to, or the
   * number in a field of a procedure's result.
   */
  readonly binds?:
    | { readonly param: string; readonly count: 1 | 2 }
    | { readonly field: string; readonly count: 1 };
  /** A result field that lists ints, which `as` binds as NAME.0, NAME.1... beside `ret` as NAME. */
  readonly bindsEach?: string;

  /**
   * For traces of programs: the kernel's forms of it, by name, each made from `params`. Not needed
   * for a system call that takes just `params` in order, and is named by `name` or `syscall`.
   */
  kernelForms?(params: readonly Shown[]): Readonly<Record<string, readonly Shown[]>>;
}

type ArgsOf<Params> = Params extends readonly [Param<infer First>, ...infer Rest]
  ? First & ArgsOf<Rest>
  : object;

/** Gives the hooks the types of the arguments that the parameters declare. */
export function defineCall<const Params extends readonly Param[]>(
  definition: Omit<CallDefinition<ArgsOf<Params>>, 'params'> & { readonly params: Params },
): CallDefinition<ArgsOf<Params>> {
  return definition;
}

export interface Family {
  readonly name: string;
  readonly description: string;
  readonly calls: readonly CallDefinition[];
}

export function inputsOf(definition: Pick<CallDefinition, 'params'>): Fields {
  return Object.fromEntries(definition.params.flatMap(({ inputs }) => Object.entries(inputs)));
}

export function outputsOf(definition: CallDefinition): Fields {
  const all = [...definition.params.map(({ outputs }) => outputs), definition.outputs];
  return Object.fromEntries(all.flatMap((outputs) => Object.entries(outputs ?? {})));
}
