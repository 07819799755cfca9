// RUN and SETTLE: sending calls to the helper, and learning how each one ends.
import { paced, type Steps } from '#async';
import { Forward, OWN_PID, Pointer, type PreparedCall, type Step, type Word } from '#syscalls';
import type { HelperConnection } from './connection.js';
import { Message, NONE, Operand, OUTCOMES, Request, StepFlag } from './protocol.js';
import { type FrameReader, FrameWriter, ProtocolError } from './wire.js';

/** The size of the helper's table. */
const MAX_CONTROLLED = 2048;

const EFFECT_FLAGS = {
  forks: StepFlag.FORKS,
  execs: StepFlag.EXECS,
  exits: StepFlag.EXITS,
} as const;

export interface Order {
  readonly call: PreparedCall;
  readonly step: Step;
  readonly process: bigint | Forward;
  /** Ends the run here if the call fails. */
  readonly stopOnError: boolean;
}

export interface Outcome {
  readonly kind: (typeof OUTCOMES)[number];
  readonly pid: number;
  /** The kernel's result. For ENDED, the wait status, or -1 if that is not known. */
  readonly result: bigint;
  readonly outputs: readonly Buffer[];
  /** For ASLEEP and RUNNING: how it ends. Rejects if the connection does first. */
  readonly ending?: Promise<Outcome>;
}

interface Detached {
  readonly order: Order;
  readonly resolve: (outcome: Outcome) => void;
  readonly reject: (error: Error) => void;
}

/** `first` is the number, within its batch, of the run's first step. */
function putOperand(frame: FrameWriter, word: Word, { call }: Order, first: number): void {
  if (word instanceof Pointer) {
    frame.u8(Operand.BLOCK).u64(BigInt(call.encoder.offsetOf(word)));
  } else if (word === OWN_PID) {
    frame.u8(Operand.OWN_PID).u64(0n);
  } else if (word instanceof Forward && word.value === undefined) {
    frame.u8(Operand.RESULT).u64(BigInt(2 * (word.step - first) + word.index));
  } else {
    frame.u8(Operand.VALUE).u64(word instanceof Forward ? (word.value ?? 0n) : word);
  }
}

function putStep(frame: FrameWriter, order: Order, first: number): void {
  const { call, step } = order;
  const { encoder, definition, boundMemory } = call;

  putOperand(frame, order.process, order, first);
  frame.u8(
    (definition.effect ? EFFECT_FLAGS[definition.effect] : 0) |
      (definition.locksPipe ? StepFlag.LOCKS_PIPE : 0) |
      (order.stopOnError ? StepFlag.STOP_ON_ERROR : 0),
  );
  frame.u32(step.number).u32(step.operands.length);
  step.operands.forEach((word) => putOperand(frame, word, order, first));

  frame.u32(encoder.blockSize).bytes(encoder.input).u32(encoder.patches.length);
  for (const { offset, size, word } of encoder.patches) {
    putOperand(frame.u32(offset).u32(size), word, order, first);
  }

  frame.u32(encoder.outputs.length);
  for (const { at, size, unit } of encoder.outputs) {
    frame.u32(encoder.offsetOf(at)).u32(size).u32(unit);
  }
  frame.u32(boundMemory ? encoder.offsetOf(boundMemory) : NONE);
}

function* putRun(orders: readonly Order[], first: number): Steps<FrameWriter> {
  const frame = new FrameWriter(Request.RUN).u32(orders.length);
  for (const order of orders) {
    putStep(frame, order, first);
    yield;
  }
  return frame;
}

function readHeader(reader: FrameReader): Outcome {
  const kind = OUTCOMES[reader.u8()];
  if (!kind) {
    throw new ProtocolError('an unknown outcome');
  }
  return { kind, pid: reader.i32(), result: reader.i64(), outputs: [] };
}

function withOutputs(header: Outcome, reader: FrameReader, { call }: Order): Outcome {
  if (header.kind !== 'RETURNED' || call.encoder.outputs.length === 0) {
    return header;
  }
  // Copied, so that a kept result does not keep the whole chunk that it came in.
  const outputs = call.encoder.outputs.map(({ size }) => Buffer.from(reader.bytes(size)));
  return { ...header, outputs };
}

export class StepChannel {
  private readonly detached = new Map<number, Detached>();

  constructor(private readonly connection: HelperConnection) {
    connection.onEvent(Message.FINISHED, (event) => this.finish(event));
    connection.onEnd((failure) => this.detached.forEach(({ reject }) => reject(failure)));
  }

  /** One round trip. The helper may stop early, so there may be fewer outcomes, but never none. */
  async run(orders: readonly Order[], first: number): Promise<[Outcome, ...Outcome[]]> {
    const frame = await paced(putRun(orders, first), this.connection.memory.tenant);
    return this.connection.request(frame, (reply) => {
      const outcomes: Outcome[] = [];
      for (const order of orders) {
        outcomes.push(this.follow(withOutputs(readHeader(reply), reply, order), order));
        if (reply.isDone) {
          break;
        }
      }
      return outcomes as [Outcome, ...Outcome[]];
    });
  }

  /**
   * Waits, briefly, for every process to come to rest, and for the events that this causes. Gives
   * each controlled process, and whether it is asleep in a call.
   */
  settle(): Promise<Map<number, boolean>> {
    return this.connection.request(new FrameWriter(Request.SETTLE), (reply) => {
      const asleep = new Map<number, boolean>();
      for (let count = 0; !reply.isDone; count++) {
        if (count === MAX_CONTROLLED) {
          throw new ProtocolError('more processes than it can have');
        }
        asleep.set(reply.i32(), reply.u8() !== 0);
      }
      return asleep;
    });
  }

  private follow(outcome: Outcome, order: Order): Outcome {
    if (outcome.kind !== 'ASLEEP' && outcome.kind !== 'RUNNING') {
      return outcome;
    }
    if (this.detached.has(outcome.pid)) {
      throw new ProtocolError('two calls at once in one process');
    }
    const ending = new Promise<Outcome>((resolve, reject) => {
      this.detached.set(outcome.pid, { order, resolve, reject });
    });
    // The connection may end before the caller has had its turn to listen.
    ending.catch(() => undefined);
    return { ...outcome, ending };
  }

  private finish(event: FrameReader): void {
    const header = readHeader(event);
    const detached = this.detached.get(header.pid);
    if (!detached || !['RETURNED', 'REPLACED', 'ENDED'].includes(header.kind)) {
      throw new ProtocolError('the end of a call that was not made');
    }
    detached.resolve(withOutputs(header, event, detached.order));
    this.detached.delete(header.pid);
  }
}
