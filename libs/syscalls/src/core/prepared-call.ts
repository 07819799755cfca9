// One call on its way through: from the client's arguments to a step for the helper, and from what
// the helper sends back to an answer and a trace line.
import { CallboxError } from '#errors';
import { writeInteger } from '../abi/abi.js';
import {
  type Answer,
  type CallDefinition,
  failed,
  type Procedure,
  succeeded,
  type Syscall,
} from './definition.js';
import { Encoder, type Target } from './encoder.js';
import { showOpening, showResult } from './line.js';
import type { Param, Subject } from './param.js';
import { BLOCK_ADDRESS } from './text.js';
import { Memory, type View } from './view.js';
import { Forward, type Names, OWN_PID, Pointer, type Word } from './words.js';

const MAX_ERRNO = 4095n;
const NOTHING = new Memory([]);

/** A single system call, ready for the helper. Its memory is in the call's encoder. */
export interface Step {
  readonly number: number;
  readonly operands: readonly Word[];
}

export function withDefaults(params: readonly Param[], given: object): Record<string, unknown> {
  const args: Record<string, unknown> = {};
  for (const { inputs } of params) {
    for (const name in inputs) {
      args[name] = (given as Record<string, unknown>)[name] ?? inputs[name]?.default;
    }
  }
  return args;
}

function readsAnything(definition: CallDefinition): boolean {
  return (
    definition.read !== undefined || definition.params.some((param) => param.read !== undefined)
  );
}

export class PreparedCall {
  readonly args: Readonly<Record<string, unknown>>;
  readonly encoder: Encoder;
  readonly plan: Step | Procedure;

  /** How many bytes came back for it. */
  outputBytes = 0;

  /** For each parameter, in order. */
  private readonly words: (readonly Word[])[] = [];
  private pid = 0;
  private after = NOTHING;

  /** Throws a coded error, naming the argument, for what cannot be sent. */
  constructor(
    readonly definition: CallDefinition,
    args: object,
    target: Target,
    names: Names,
  ) {
    this.args = withDefaults(definition.params, args);
    this.encoder = new Encoder(target, names);

    try {
      for (const param of definition.params) {
        this.words.push(param.encode(this.args, this.encoder));
      }
      this.plan = this.lower();
    } catch (error) {
      const param = definition.params[this.words.length];
      const place = param ? `${definition.name}(${param.name})` : definition.name;
      throw error instanceof CallboxError ? error.at(place) : error;
    }
  }

  /**
   * Whether the kernel's result must be adjusted first, in which case the helper cannot act on it.
   */
  get isAdjusted(): boolean {
    return 'adjust' in this.definition && (this.definition.adjusts?.(this.args) ?? true);
  }

  /** Where the ints are that `as` binds, for a call that does not bind its `ret`. */
  get boundMemory(): Pointer | undefined {
    const { binds } = this.definition;
    const word = binds && 'param' in binds && this.wordsOf(binds.param)[0];
    return word instanceof Pointer ? word : undefined;
  }

  /** Takes in what the helper sent for the step, which has returned. */
  conclude(pid: number, result: bigint, outputs: readonly Buffer[]): Answer {
    const { definition, encoder, plan } = this;
    this.pid = pid;
    const isError = result < 0n && result >= -MAX_ERRNO;
    const errno = isError ? this.errnoName(-result) : undefined;
    if (encoder.outputs.length === 0 && !this.isAdjusted && !readsAnything(definition)) {
      return errno ? failed(errno) : succeeded(result);
    }

    this.outputBytes = outputs.reduce((sum, { length }) => sum + length, 0);
    this.after = new Memory(
      encoder.outputs.map(({ at }, index) => ({
        address: this.resolve(at),
        bytes: outputs[index] ?? Buffer.alloc(0),
      })),
    );

    const view = this.view(errno ? failed(errno) : succeeded(result));
    const fields = {};
    for (const param of definition.params) {
      Object.assign(fields, param.read?.(view.registers(param.name), view));
    }

    const sent = typeof plan === 'function' ? [] : plan.operands.map((word) => this.resolve(word));
    const returned = { args: this.args, view, pid, sent };
    const answer = errno
      ? { ...failed(errno), fields }
      : succeeded(result, Object.assign(fields, definition.read?.(returned)));
    return this.isAdjusted ? (definition.adjust?.(answer, returned) ?? answer) : answer;
  }

  /** The values for `as`: one, the two of a pair, or `ret` and then a list. */
  boundValues(answer: Answer): bigint[] {
    const { binds, bindsEach } = this.definition;
    if (bindsEach !== undefined) {
      const items = (answer.fields[bindsEach] ?? []) as readonly number[];
      return [answer.ret ?? -1n, ...items.map(BigInt)];
    }
    if (binds && 'field' in binds) {
      const value = answer.fields[binds.field];
      return [typeof value === 'number' ? BigInt(value) : -1n];
    }

    const count = binds?.count ?? 1;
    const at = this.boundMemory;
    const ints = at && answer.errno === null && this.after.read(this.resolve(at), 4 * count);
    return Array.from({ length: count }, (_, index) =>
      ints ? BigInt(ints.readInt32LE(4 * index)) : (answer.ret ?? -1n),
    );
  }

  view(answer: Answer): View {
    const registers = (param: string): bigint[] =>
      this.wordsOf(param).map((word) => this.resolve(word));
    let before: Memory | undefined;
    const readBefore = (): Memory => (before ??= this.patchedInput());

    return {
      abi: this.encoder.abi,
      signalHandler: this.encoder.target.signalHandler,
      get before() {
        return readBefore();
      },
      after: this.after,
      ret: answer.errno === null ? (answer.ret ?? undefined) : undefined,
      errno: answer.errno ?? undefined,
      registers,
      register: (param) => registers(param)[0] ?? 0n,
    };
  }

  subjects(answer: Answer): Subject[] {
    const view = this.view(answer);
    return this.definition.params.flatMap(
      (param) => param.subject?.(view.registers(param.name), view) ?? [],
    );
  }

  trace(answer: Answer): string {
    const view = this.view(answer);
    const start = showOpening(this.definition, view);

    if (answer.state === 'BLOCKED') {
      return `${start} <unfinished ...>`;
    }
    if (answer.ret === null) {
      return `${start}) = ${answer.state === 'REPLACED' ? '0' : '?'}`;
    }
    return `${start}) = ${showResult(this.definition, answer.ret, view)}`;
  }

  private lower(): Step | Procedure {
    const { definition, encoder } = this;
    const words = (param: string): readonly Word[] => this.wordsOf(param);
    const word = (param: string): Word => words(param)[0] ?? 0n;
    const lowering = { args: this.args, encoder, word, words };
    const lowered: Syscall | Procedure = definition.lower?.(lowering) ??
      definition.syscall ?? [definition.name, ...definition.params.map(({ name }) => name)];
    if (typeof lowered === 'function') {
      return lowered;
    }

    const [name, ...args] = lowered;
    const operands: Word[] = [];
    for (const arg of args) {
      if (typeof arg === 'string') {
        operands.push(...this.wordsOf(arg));
      } else {
        operands.push(encoder.word(arg));
      }
    }
    return { number: encoder.abi.syscall(name), operands };
  }

  private wordsOf(param: string): readonly Word[] {
    const words = this.words[this.definition.params.findIndex(({ name }) => name === param)];
    if (!words) {
      throw new Error(`${this.definition.name} has no parameter "${param}"`);
    }
    return words;
  }

  private errnoName(value: bigint): string {
    const name = this.encoder.abi.errnoName(Number(value));
    if (name === undefined) {
      throw new CallboxError(
        'INTERNAL_SERVER_ERROR',
        `${this.definition.name} failed with errno ${value}, which the headers do not name.`,
      );
    }
    return name;
  }

  private resolve(word: Word): bigint {
    if (word instanceof Pointer) {
      return BLOCK_ADDRESS + BigInt(this.encoder.offsetOf(word));
    }
    if (word instanceof Forward) {
      return word.value ?? -1n;
    }
    return word === OWN_PID ? BigInt(this.pid) : word;
  }

  private patchedInput(): Memory {
    const { input, patches } = this.encoder;
    for (const { offset, size, word } of patches) {
      writeInteger(input, offset, size, this.resolve(word));
    }
    return new Memory([{ address: BLOCK_ADDRESS, bytes: input }]);
  }
}
