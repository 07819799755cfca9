import { badInput, limitExceeded } from '#errors';
import { type Abi, writeInteger } from '../abi/abi.js';
import { Constant, type Layout } from '../abi/requirements.js';
import { MAX_BLOCK_BYTES, MAX_LIST_LENGTH, MAX_TRANSFER_BYTES } from './limits.js';
import { type HandleValue, parseHandle, RESERVED_NAMES } from './values.js';
import { Forward, type Names, Pointer, type Word, type WordLike } from './words.js';

const ALIGNMENT = 8;
const NO_BYTES = Buffer.alloc(0);

/** What the encoder needs to know of a sandbox. */
export interface Target {
  readonly abi: Abi;
  /** Addresses in every controlled process: the RECORD handler, and the code that it returns to. */
  readonly signalHandler: bigint;
  readonly signalRestorer: bigint;
  /** What a program gets from an exec call that is given none. Left out: DEFAULT_ENVIRONMENT. */
  environment?: readonly string[];
}

/** A place in the input that the helper fills in, since only it knows the value. */
export interface Patch {
  readonly offset: number;
  readonly size: number;
  readonly word: Word;
}

/** Memory to bring back. With a `unit`, only as many units as the call returned. */
export interface Output {
  readonly at: Pointer;
  readonly size: number;
  readonly unit: number;
}

function aligned(size: number): number {
  return Math.ceil(size / ALIGNMENT) * ALIGNMENT;
}

/** Lays out the memory of one call. */
export class Encoder {
  readonly abi: Abi;
  readonly patches: Patch[] = [];
  readonly outputs: Output[] = [];
  readonly forwards: Forward[] = [];
  /** Set if the encoding used a result that has not arrived yet. It must then be encoded again. */
  isProvisional = false;
  inputSize = 0;

  private bytes = NO_BYTES;
  private scratchSize = 0;

  constructor(
    readonly target: Target,
    private readonly names: Names,
  ) {
    this.abi = target.abi;
  }

  get input(): Buffer {
    const { bytes, inputSize } = this;
    return bytes.length === inputSize ? bytes : bytes.subarray(0, inputSize);
  }

  /** The memory that `input` takes. */
  get capacity(): number {
    return this.bytes.length;
  }

  get blockSize(): number {
    return this.inputSize + this.scratchSize;
  }

  offsetOf(pointer: Pointer): number {
    return pointer.offset + (pointer.region === 'scratch' ? this.inputSize : 0);
  }

  word(value: WordLike): Word {
    if (value instanceof Constant) {
      return this.abi.value(value);
    }
    return typeof value === 'number' ? BigInt(value) : value;
  }

  /** `symbols` are the reserved words that this argument allows, such as AT_FDCWD. */
  handle(value: HandleValue, symbols: readonly Constant[] = []): bigint | Forward {
    const parsed = parseHandle(value);
    if (typeof parsed === 'bigint') {
      return parsed;
    }

    const symbol = symbols.find(({ name }) => name === parsed);
    if (symbol) {
      return this.abi.value(symbol);
    }
    if (RESERVED_NAMES.includes(parsed)) {
      throw badInput(`${parsed} has no meaning here. Send a number, or a name bound with "as".`);
    }

    const bound = this.names.lookUp(parsed);
    if (bound instanceof Forward) {
      this.forwards.push(bound);
    }
    return bound;
  }

  /**
   * For arithmetic on a handle. If it is the result of an earlier step of a batch, this gives 0 for
   * now, and the batch pauses here to encode the call again.
   */
  valueOf(word: Word | undefined): bigint {
    const value = word instanceof Forward ? word.value : word;
    this.isProvisional ||= typeof value !== 'bigint';
    return typeof value === 'bigint' ? value : 0n;
  }

  /** Zeroed memory that is sent to the process. */
  allocate(size: number): Pointer {
    const pointer = new Pointer('input', this.inputSize);
    this.inputSize += aligned(size);
    this.checkBlock();

    if (this.inputSize > this.bytes.length) {
      const grown = Buffer.allocUnsafe(Math.max(this.inputSize, 2 * this.bytes.length)).fill(0);
      grown.set(this.bytes);
      this.bytes = grown;
    }
    return pointer;
  }

  /** Copies in the bytes, and `padding` zeros after them. */
  copy(bytes: Buffer, padding: number = 0): Pointer {
    checkTransfer(bytes.length);
    const pointer = this.allocate(bytes.length + padding);
    this.write(pointer, bytes);
    return pointer;
  }

  write(at: Pointer, bytes: Buffer): void {
    bytes.copy(this.bytes, at.offset);
  }

  store(at: Pointer, size: number, value: WordLike): void {
    const word = this.word(value);
    if (typeof word === 'bigint') {
      checkFits(word, size * 8);
      writeInteger(this.bytes, at.offset, size, word);
    } else {
      this.patches.push({ offset: at.offset, size, word });
    }
  }

  /** Sets fields, by their C names, of the struct at `at`. With no `at`, of a new one. */
  fill(
    layout: Layout,
    fields: Readonly<Record<string, WordLike>>,
    at: Pointer = this.allocate(this.abi.sizeOf(layout)),
  ): Pointer {
    for (const [field, value] of Object.entries(fields)) {
      const { offset, size } = this.abi.place(layout, field);
      this.store(at.plus(offset), size, value);
    }
    return at;
  }

  /** Asks for memory that was allocated to be brought back after the call. */
  bringBack(at: Pointer, size: number): Pointer {
    this.outputs.push({ at, size, unit: 0 });
    return at;
  }

  /** Memory for the kernel to fill, of which as many units come back as the call returns. */
  receive(size: number, unit: number = 1): Pointer {
    checkTransfer(size);
    const at = new Pointer('scratch', this.scratchSize);
    this.scratchSize += aligned(size);
    this.checkBlock();
    this.outputs.push({ at, size, unit });
    return at;
  }

  private checkBlock(): void {
    if (this.blockSize > MAX_BLOCK_BYTES) {
      throw limitExceeded(
        `One call's arguments may hold ${MAX_TRANSFER_BYTES} bytes in all. Split it into several calls.`,
      );
    }
  }
}

function checkTransfer(size: number): void {
  if (size > MAX_TRANSFER_BYTES) {
    throw limitExceeded(
      `${size} bytes is beyond the limit of ${MAX_TRANSFER_BYTES} for one call. Split it into several calls.`,
    );
  }
}

/** Refuses a number that C would silently cut down. Either signedness is allowed, as in C. */
export function checkFits(value: bigint, bits: number): bigint {
  if (value !== BigInt.asIntN(bits, value) && value !== BigInt.asUintN(bits, value)) {
    throw badInput(`${value} does not fit the ${bits} bits that the kernel takes here.`);
  }
  return value;
}

export function checkLength<T>(list: readonly T[]): readonly T[] {
  if (list.length > MAX_LIST_LENGTH) {
    throw limitExceeded(`A list may have ${MAX_LIST_LENGTH} items, and this has ${list.length}.`);
  }
  return list;
}
