// How much one submission, and one class, may hold.
import { quote, Unreadable } from './wording.js';

const MEBIBYTE = 1024 * 1024;

export const MAX_BYTES = 64 * MEBIBYTE;
export const MAX_ENTRIES = 5000;
export const MAX_NESTING = 4;

/** What an archive may list, which includes the clutter that is never read. */
export const MAX_LISTED = 50_000;
export const MAX_CLASS_LISTED = 1_000_000;
export const MAX_CLASS_TAR_BYTES = 16 * 1024 * MEBIBYTE;

const MAX_FOLDER_DEPTH = 32;
const MAX_PATH_BYTES = 1024;
const MAX_NAME_BYTES = 255;

export function tooLarge(): Unreadable {
  return new Unreadable(
    `it is too large: a submission may hold ${MAX_BYTES / MEBIBYTE} MiB when unpacked`,
  );
}

export function tooMany(limit: number): Unreadable {
  return new Unreadable(`it holds more than ${limit.toLocaleString('en')} files and folders`);
}

export function checkPathSize(path: string): void {
  const names = path.split('/');
  if (names.length > MAX_FOLDER_DEPTH) {
    throw new Unreadable(`${quote(path)} is more than ${MAX_FOLDER_DEPTH} folders deep`);
  }
  if (
    Buffer.byteLength(path) > MAX_PATH_BYTES ||
    names.some((name) => Buffer.byteLength(name) > MAX_NAME_BYTES)
  ) {
    throw new Unreadable(
      `${quote(path)} is too long: a path may have ${MAX_PATH_BYTES} bytes, and a name ${MAX_NAME_BYTES}`,
    );
  }
}

/** What is left for one submission. All of its archives draw on the same budget. */
export class Budget {
  bytes = MAX_BYTES;
  private entries = MAX_ENTRIES;

  spend(bytes: number): void {
    if (bytes > this.bytes) {
      throw tooLarge();
    }
    this.bytes -= bytes;
  }

  countEntry(): void {
    this.entries -= 1;
    if (this.entries < 0) {
      throw tooMany(MAX_ENTRIES);
    }
  }
}
