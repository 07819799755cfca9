// Estimates of the memory that calls take in V8. test/bench/holders.ts compares them with the heap.
import type { PreparedCall } from '#syscalls';

/** A call with no arguments: its encoder, its words, its answer and its report. */
const CALL_BYTES = 1536;
const PATCH_BYTES = 128;
const OUTPUT_BYTES = 384;
const OBJECT_BYTES = 48;
const FIELD_BYTES = 16;

/** Of arguments or decoded fields. An instance of a class is taken to be a view of bytes that are counted elsewhere. */
export function weightOfValue(value: unknown): number {
  if (typeof value === 'string') {
    return FIELD_BYTES + value.length;
  }
  if (typeof value !== 'object' || value === null) {
    return typeof value === 'bigint' ? FIELD_BYTES : 0;
  }
  const prototype: unknown = Object.getPrototypeOf(value);
  if (!Array.isArray(value) && prototype !== null && prototype !== Object.prototype) {
    return 3 * OBJECT_BYTES;
  }
  return Object.values(value).reduce(
    (sum: number, each) => sum + FIELD_BYTES + weightOfValue(each),
    OBJECT_BYTES,
  );
}

/** Without the client's arguments, and without what comes back. */
export function weightOfEncoding({ encoder }: PreparedCall): number {
  const { capacity, patches, forwards, outputs } = encoder;
  return (
    CALL_BYTES +
    capacity +
    PATCH_BYTES * (patches.length + forwards.length) +
    OUTPUT_BYTES * outputs.length
  );
}

/** The most that can come back for it. */
export function mostOutputOf({ encoder }: PreparedCall): number {
  return encoder.outputs.reduce((sum, { size }) => sum + size, 0);
}

/** The most that the sandbox holds for it while it is blocked, and as it returns. */
export function weightInFlight(prepared: PreparedCall): number {
  return weightOfEncoding(prepared) + weightOfValue(prepared.args) + mostOutputOf(prepared);
}
