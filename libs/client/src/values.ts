// The API's scalars as JavaScript has them, and the options that many methods share.

/** A 64-bit integer. In a result it is a number while that is exact, and a bigint beyond 2^53. */
export type Long = number | bigint;

/** A number, or a name that an earlier call bound with `as`. Some calls also take "AT_FDCWD". */
export type Handle = Long | string;

/** Permission bits, such as 0o644. */
export type Mode = number;

/** A string is sent as UTF-8. */
export type Bytes = string | Uint8Array;

/** In place of a call's bytes: a place in the process's own memory. */
export interface Pointer {
  readonly address: Handle;
  readonly length?: Long;
}

/** Bytes from the sandbox: an ordinary Uint8Array, with two more properties. */
export type Data = Uint8Array<ArrayBuffer> & {
  /** As UTF-8, with U+FFFD for invalid bytes. */
  readonly text: string;
  /** There were more, beyond a limit. */
  readonly truncated: boolean;
};

/** What can be uploaded. Browsers send a stream only over HTTP/2, so give them a Blob or a File. */
export type Content = Bytes | Blob | ReadableStream<Uint8Array> | AsyncIterable<Uint8Array>;

export interface Abortable {
  /** Ends the wait, which then throws the signal's reason. What was sent may still be carried out. */
  readonly signal?: AbortSignal;
}

/** The parts of an `Entry` that take work to read. */
export interface EntryOptions {
  readonly content?: boolean;
  readonly sha256?: boolean;
  /** What a symbolic link says. */
  readonly target?: boolean;
}

export interface ChangeOptions<Changes extends boolean = boolean> extends Abortable, EntryOptions {
  /** Also give what it did to /work, /tmp and /dev/shm. */
  readonly changes?: Changes;
}

export interface CallOptions<Changes extends boolean = boolean> extends ChangeOptions<Changes> {
  /** Also say why it failed, if it does. */
  readonly explanation?: boolean;
}

/** A result with the optional fields that were asked for. */
export type With<Result, Fields extends keyof Result> = Result & Required<Pick<Result, Fields>>;

/** A result whose `changes` is sure to be there if it was asked for. */
export type Observed<Result extends { changes?: unknown }, Changes> = [Changes] extends [true]
  ? With<Result, 'changes'>
  : Result;
