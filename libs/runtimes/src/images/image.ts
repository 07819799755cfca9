/** For one import or build. */
export const MAKING_TIMEOUT_MS = 3_600_000;

export interface Image {
  /** What a client names it by. */
  readonly name: string;
  /** Only for a tenant's own: the operator's image that it lies on. */
  readonly base?: string;
  /** Null where nobody has recorded it, as for `host`. */
  readonly sizeBytes: number | null;
  /** In ISO 8601. */
  readonly createdAt: string | null;
}

/** What an image is made of, whichever way it was made and whichever runtime it is for. */
export interface Root {
  /** A plain tar. It throws, before its end, if what produces it fails. */
  readonly archive: AsyncIterable<Buffer>;
  /** Each as NAME=value. */
  readonly environment: readonly string[];
}

export interface Progress {
  /** A line about the work, or of a tool's output. */
  say(line: string): void;
  /** Something that the operator should know even when all goes well. */
  warn(sentence: string): void;
  /** How much of a root has been stored so far. */
  count(entries: number, bytes: number): void;
}

export const SILENT: Progress = {
  say: () => undefined,
  warn: () => undefined,
  count: () => undefined,
};

/** The images of one runtime. No change to them disturbs a running sandbox. */
export interface ImageStore {
  list(): Promise<Image[]>;
  /** Gives the name to the whole of a new image, or changes nothing. */
  put(name: string, root: Root, progress: Progress): Promise<void>;
  remove(name: string, progress: Progress): Promise<void>;
  /** Throws what `put` would throw for this name, so that no long build is wasted. */
  checkName(name: string): void;
}

export function byName(one: Image, other: Image): number {
  return one.name < other.name ? -1 : 1;
}
