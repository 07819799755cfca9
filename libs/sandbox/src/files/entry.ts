import { type Data, type FileType, formatMode } from '#syscalls';
import { asText } from '../helper/peeker.js';

type Long = number | bigint;

/** The object with its times, and a change that refers to it. */
const ENTRY_BYTES = 384;
const CONTENT_BYTES = 192;
const SHA256_BYTES = 96;

export interface Time {
  readonly sec: Long;
  readonly nsec: number;
}

/** One file of a snapshot. What takes work to present is worked out only when it is selected. */
export class Entry {
  rawTarget: string | null = null;
  sha256: string | null = null;
  content: Data | null = null;
  /** Tells two contents apart, for a file whose times might not. */
  fingerprint: bigint | null = null;

  constructor(
    /** One character for each byte. */
    readonly rawPath: string,
    readonly type: FileType,
    readonly rawMode: number,
    readonly uid: number,
    readonly gid: number,
    readonly nlink: number,
    readonly size: Long,
    readonly inode: Long,
    readonly mtime: Time,
    readonly ctime: Time,
  ) {}

  /** About how much memory it takes. */
  get weight(): number {
    const { rawPath, rawTarget, sha256, content } = this;
    const detail = (rawTarget?.length ?? 0) + (sha256 ? SHA256_BYTES : 0);
    return ENTRY_BYTES + rawPath.length + detail + (content ? CONTENT_BYTES + content.size : 0);
  }

  get path(): string {
    return asText(this.rawPath);
  }

  get pathBase64(): string {
    return btoa(this.rawPath);
  }

  get mode(): string {
    return formatMode(this.rawMode);
  }

  get target(): string | null {
    return this.rawTarget === null ? null : asText(this.rawTarget);
  }

  get targetBase64(): string | null {
    return this.rawTarget === null ? null : btoa(this.rawTarget);
  }
}

export function byPath(first: { rawPath: string }, second: { rawPath: string }): number {
  return first.rawPath < second.rawPath ? -1 : Number(first.rawPath > second.rawPath);
}
