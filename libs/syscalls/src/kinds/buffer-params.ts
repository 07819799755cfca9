// Parameters that carry plain bytes, each with the length that follows it in C.
import { badInput } from '#errors';
import type { Abi } from '../abi/abi.js';
import { layout } from '../abi/requirements.js';
import { type Capture, countedBytes, DATA_BYTES } from '../core/capture.js';
import { checkLength, type Encoder } from '../core/encoder.js';
import { MAX_TRANSFER_BYTES } from '../core/limits.js';
import type { Param, Shown } from '../core/param.js';
import { quote, showAddress, showList } from '../core/text.js';
import { always, BYTES, DATA, listOf, LONG, maybe } from '../core/types.js';
import {
  bytesOf,
  type BytesValue,
  Data,
  isRawPointer,
  type LongValue,
  parseLong,
} from '../core/values.js';
import type { View } from '../core/view.js';
import type { Pointer, Word } from '../core/words.js';
import { elementsOf } from './structs.js';
import type { Arg } from './value-params.js';

const IOVEC = layout('struct iovec', 'sys/uio.h', ['iov_base', 'iov_len']);

export type Span = [address: Word, length: bigint];

export function encodeSpan(given: BytesValue, encoder: Encoder): Span {
  if (!isRawPointer(given)) {
    const bytes = bytesOf(given);
    return [encoder.copy(bytes), BigInt(bytes.length)];
  }
  if (given.length === undefined || given.length === null) {
    throw badInput('A raw pointer to data needs a length: send {address, length}.');
  }
  return [encoder.handle(given.address), parseLong(given.length)];
}

/** How much memory a count needs. A negative one goes to the kernel, which may still write. */
export function roomFor(count: bigint): number {
  return count < 0n ? MAX_TRANSFER_BYTES : Number(count);
}

function showBytes(bytes: Buffer | undefined, address: bigint): string {
  return bytes ? quote(bytes) : showAddress(address);
}

/** What a successful call put into memory from `Encoder.receive`. */
export function received(address: bigint, capacity: bigint, view: View): Buffer | undefined {
  if (view.ret === undefined) {
    return undefined;
  }
  return view.after.upTo(address, capacity >= 0n && capacity < view.ret ? capacity : view.ret);
}

export function inBuffer<const Name extends string>(
  name: Name,
  description: string,
): Param<Arg<Name, BytesValue>> {
  return {
    name,
    inputs: { [name]: always(BYTES, description) },
    encode: (args, encoder) => encodeSpan(args[name], encoder),
    width: 2,
    role: { kind: 'count', argument: 1 },
    captures: () => [countedBytes('entry', 1)],
    show: ([address = 0n, length = 0n], view) =>
      `${showBytes(view.before.upTo(address, length), address)}, ${length}`,
  };
}

/** A buffer of `name` bytes. As many as the call returns come back as `data`. */
export function outBuffer<const Name extends string>(
  name: Name,
  description: string,
  fallback?: number,
): Param<Arg<Name, LongValue>> {
  const required = fallback === undefined;
  return {
    name,
    inputs: { [name]: { type: LONG, description, required, default: fallback } },
    outputs: { data: maybe(DATA, 'The bytes that the call gave. Null unless it succeeded.') },
    encode(args, encoder) {
      const count = parseLong(args[name]);
      return [encoder.receive(roomFor(count)), count];
    },
    width: 2,
    role: { kind: 'count', argument: 1 },
    captures: () => [countedBytes('success', 'result')],
    show: ([address = 0n, count = 0n], view) =>
      `${showBytes(received(address, count, view), address)}, ${count}`,
    read([address = 0n, count = 0n], view) {
      const bytes = received(address, count, view);
      return bytes && { data: new Data(bytes) };
    },
  };
}

export function encodeVector(spans: readonly Span[], encoder: Encoder): Pointer {
  const size = encoder.abi.sizeOf(IOVEC);
  const vector = encoder.allocate(size * spans.length);
  spans.forEach(([iov_base, iov_len], index) =>
    encoder.fill(IOVEC, { iov_base, iov_len }, vector.plus(size * index)),
  );
  return vector;
}

/** The address and length in each element of an iovec array. */
export function spansAt(address: bigint, count: bigint, view: View): [bigint, bigint][] {
  const size = view.abi.sizeOf(IOVEC);
  const total = count * BigInt(size);
  // The kernel leaves the array alone, so a tracer may copy it late, with what it points to.
  const vector = view.before.upTo(address, total) ?? view.after.upTo(address, total);
  return elementsOf(vector ?? Buffer.alloc(0), size).map((element) => [
    view.abi.read(element, IOVEC, 'iov_base'),
    view.abi.read(element, IOVEC, 'iov_len'),
  ]);
}

/** An iovec array, with the data that was `given` or `received`. */
export function showVector(
  address: bigint,
  count: bigint,
  data: 'given' | 'received',
  view: View,
): string {
  const spans = spansAt(address, count, view);
  if (spans.length === 0 && count !== 0n) {
    return showAddress(address);
  }

  let left = view.ret;
  const bytesIn = (base: bigint, length: bigint): Buffer | undefined => {
    if (data === 'given' || left === undefined) {
      return data === 'given' ? view.before.upTo(base, length) : undefined;
    }
    const taken = length < left ? length : left;
    left -= taken;
    return view.after.upTo(base, taken);
  };
  return showList(
    spans,
    ([base, length]) => `{iov_base=${showBytes(bytesIn(base, length), base)}, iov_len=${length}}`,
    count,
  );
}

export function iovecSize(abi: Abi): number {
  return abi.sizeOf(IOVEC);
}

/** The start of each buffer in the iovec array that the capture `parent` copied. */
export function vectorData(when: Capture['when'], parent: number, abi: Abi): Capture {
  const { offset } = abi.place(IOVEC, 'iov_base');
  return { when, from: { parent, offset, stride: iovecSize(abi) }, most: DATA_BYTES };
}

function shownVector(data: 'given' | 'received'): Omit<Shown, 'name'> {
  const when = data === 'given' ? 'entry' : 'exit';
  return {
    width: 2,
    role: { kind: 'vector', argument: 0 },
    captures: (abi) => [countedBytes(when, 1, { unit: iovecSize(abi) }), vectorData(when, 0, abi)],
    show: ([address = 0n, count = 0n], view) =>
      `${showVector(address, count, data, view)}, ${count}`,
  };
}

export const inVector: Param<Arg<'buffers', readonly BytesValue[]>> = {
  name: 'buffers',
  inputs: { buffers: always(listOf(BYTES), 'The pieces, written in order as one.') },
  encode({ buffers }, encoder) {
    const spans = checkLength(buffers).map((buffer) => encodeSpan(buffer, encoder));
    return [encodeVector(spans, encoder), BigInt(spans.length)];
  },
  ...shownVector('given'),
};

export const outVector: Param<Arg<'counts', readonly LongValue[]>> = {
  name: 'counts',
  inputs: { counts: always(listOf(LONG), 'The size of each buffer. They are filled in order.') },
  outputs: {
    buffers: maybe(listOf(DATA), 'What each buffer received.'),
    data: maybe(DATA, 'All of it as one.'),
  },
  encode({ counts }, encoder) {
    // Side by side, so that what comes back is one run of bytes. The kernel refuses a negative one.
    const lengths = checkLength(counts).map(parseLong);
    const sizes = lengths.map((length) => Math.max(0, Number(length)));
    const start = encoder.receive(sizes.reduce((total, size) => total + size, 0));

    let offset = 0;
    const spans = lengths.map((length, index): Span => {
      const base = start.plus(offset);
      offset += sizes[index] ?? 0;
      return [base, length];
    });
    return [encodeVector(spans, encoder), BigInt(spans.length)];
  },
  ...shownVector('received'),
  read([address = 0n, count = 0n], view) {
    if (view.ret === undefined) {
      return undefined;
    }
    const pieces = spansAt(address, count, view).map(
      ([base, length]) => view.after.from(base)?.subarray(0, Number(length)) ?? Buffer.alloc(0),
    );
    return {
      buffers: pieces.map((piece) => new Data(piece)),
      data: new Data(Buffer.concat(pieces)),
    };
  },
};
