import type { Abi } from '../abi/abi.js';
import type { Capture } from './capture.js';
import type { Encoder } from './encoder.js';
import type { Fields } from './types.js';
import type { View } from './view.js';
import type { Word } from './words.js';

/** What a fault can match, or shorten, in a parameter. */
export type Role =
  | { readonly kind: 'descriptor' }
  /** `at` names the parameter that a relative path starts from. */
  | { readonly kind: 'path'; readonly at: string | undefined }
  /** The size of a transfer: a count, iovecs or a msghdr, in its register number `argument`. */
  | { readonly kind: 'count' | 'vector' | 'message'; readonly argument: number };

/** A parameter as a tracer sees it. */
export interface Shown {
  readonly name: string;
  /** How many registers it takes. Left out: 1. */
  readonly width?: number;
  readonly role?: Role;
  /** The memory that `show` reads. Arguments and parents count from the parameter's own first. */
  captures?(abi: Abi): readonly Capture[];
  /** Its part of the trace line. Undefined leaves it out. */
  show(registers: readonly bigint[], view: View): string | undefined;
}

/**
 * One argument of the C function, or a few that belong together, such as a buffer and its length.
 * `Args` are the API arguments that it is made from.
 */
export interface Param<Args = object> extends Shown {
  readonly inputs: Fields;
  /** The fields that it adds to the result. */
  readonly outputs?: Fields;
  /** One word for each C argument. */
  encode(args: Args, encoder: Encoder): Word[];
  /** The values of `outputs`. Called once the call has returned, with success or not. */
  read?(registers: readonly bigint[], view: View): object | undefined;
  /** What it refers to, so that a failure can be explained. */
  subject?(registers: readonly bigint[], view: View): Subject | undefined;
}

/** What a call means to do with a path. */
export interface PathIntent {
  /** Whether a symbolic link as the last component is followed. */
  readonly follow: boolean;
  /** The permissions that it needs on the file itself, as letters of "rwx". */
  readonly access?: string;
  /**
   * What it does to the name in its folder. `create` needs it absent, `ensure` makes it if it is
   * absent, and `replace` makes it or puts another file in its place.
   */
  readonly entry?: 'create' | 'ensure' | 'remove' | 'replace' | undefined;
  /** The file must be a directory. */
  readonly directory?: boolean;
  /** Only the file's owner may do it. */
  readonly owner?: boolean;
  /** Permissions are checked with the real ids, as access does. */
  readonly realIds?: boolean;
  /** Where the path may lead, for openat2. */
  readonly resolve?: readonly ResolveFlag[];
}

export type ResolveFlag =
  `RESOLVE_${'NO_XDEV' | 'NO_MAGICLINKS' | 'NO_SYMLINKS' | 'BENEATH' | 'IN_ROOT' | 'CACHED'}`;

export interface PathSubject {
  readonly kind: 'path';
  /** Undefined when it was given as a raw pointer. */
  readonly path: Buffer | undefined;
  /** The descriptor that a relative path starts from. Undefined for the working directory. */
  readonly dirFd: number | undefined;
  readonly intent: PathIntent;
}

export type DescriptorUse = 'read' | 'write' | 'open' | 'any' | 'directory' | 'socket' | 'owner';

export interface DescriptorSubject {
  readonly kind: 'descriptor';
  readonly fd: number;
  /** `open` is anything but O_PATH, and `any` allows that too. */
  readonly use: DescriptorUse;
}

export type Subject = PathSubject | DescriptorSubject;
