// PEEK: small reads inside the sandbox, with the helper's privileges. Reads that are asked for
// together, as with Promise.all, travel in one round trip.
//
// Paths and contents are latin1 strings: one character for each byte.
import { pace } from '#async';
import { type Holder, Reservation, temporarily } from '#memory';
import { type Abi, extendedStatus, type StructOut } from '#syscalls';
import type { HelperConnection } from './connection.js';
import { Message, Peek, Request } from './protocol.js';
import { FrameReader, FrameWriter } from './wire.js';

const MAX_ANSWER_BYTES = 8 << 20;
/** More than the helper lists of one folder. */
const MAX_NAMES = 20_000;
const SOCKADDR_BYTES = 128;
/** A file's answer may have a MiB, and all of them must fit in one reply. */
const PEEKS_PER_REQUEST = 100;
/** The objects that are made of an answer: some for each, and more for each byte of its text. */
const ANSWER_BYTES = 256;
const PARSED_FACTOR = 4;

export type FileStatus = StructOut<typeof extendedStatus.members>;

export interface OpenFile {
  readonly pid: number;
  readonly fd: number;
}

/** An address is empty, and a count is -1, where the socket has none. */
export interface SocketFacts {
  readonly type: number;
  readonly local: Buffer;
  readonly peer: Buffer;
  readonly unread: number;
  readonly unsent: number;
}

interface Round {
  readonly frame: FrameWriter;
  readonly answers: Promise<(Buffer | undefined)[]>;
  count: number;
}

/** Each read gives undefined when it fails, which mostly means that the thing has just gone. */
export class Peeker {
  private round: Round | undefined;

  constructor(
    private readonly connection: HelperConnection,
    readonly abi: Abi,
    /** The inodes of the sockets that are ours, and not the guests'. */
    readonly ownSockets = new Set<bigint>(),
    private readonly holder?: Holder,
  ) {}

  /** One for reads whose results a request keeps. Otherwise they are charged only until they arrive. */
  chargedTo(holder: Holder): Peeker {
    return new Peeker(this.connection, this.abi, this.ownSockets, holder);
  }

  /** Whether the sandbox has ever had a way out. */
  get hasListeners(): boolean {
    return this.connection.handles(Message.WAITING);
  }

  /** The first MiB of a file under /proc. */
  async file(path: string): Promise<string | undefined> {
    return (await this.atPath(Peek.FILE, path))?.toString('latin1');
  }

  async link(path: string): Promise<string | undefined> {
    return (await this.atPath(Peek.LINK, path))?.toString('latin1');
  }

  async names(path: string): Promise<string[] | undefined> {
    const listing = await this.atPath(Peek.NAMES, path);
    return listing?.toString('latin1').split('\0', MAX_NAMES).slice(0, -1);
  }

  async status(path: string, follow: boolean): Promise<FileStatus | undefined> {
    const bytes = await this.atPath(follow ? Peek.STATX_FOLLOW : Peek.STATX, path);
    const isWhole = bytes?.length === this.abi.sizeOf(extendedStatus.layout);
    return isWhole ? extendedStatus.read(bytes, this.abi) : undefined;
  }

  /** A file's access control list, as its extended attribute holds it. Links are followed. */
  acl(path: string): Promise<Buffer | undefined> {
    return this.atPath(Peek.ACL, path);
  }

  /** As many of `size` bytes of a process's memory as are mapped, and at most 8 KiB. */
  memory(pid: number, address: bigint, size: number): Promise<Buffer | undefined> {
    return this.ask((frame) => frame.u8(Peek.MEMORY).u32(pid).u64(address).u32(size));
  }

  /** Undefined for a file that cannot be sealed. */
  async seals({ pid, fd }: OpenFile): Promise<bigint | undefined> {
    const bytes = await this.ask((frame) => frame.u8(Peek.SEALS).u32(pid).u32(fd));
    return bytes?.length === 4 ? BigInt(bytes.readUInt32LE()) : undefined;
  }

  /** Of the writable file system that has the path. */
  async usedBytes(path: string): Promise<number | undefined> {
    const bytes = await this.atPath(Peek.USED_BYTES, path);
    return bytes?.length === 8 ? Number(bytes.readBigUInt64LE()) : undefined;
  }

  /** 0 if both share an open file description. Otherwise -1 or 1, in an order that is stable. */
  async compare(first: OpenFile, second: OpenFile): Promise<number | undefined> {
    const bytes = await this.ask((frame) =>
      frame.u8(Peek.COMPARE_FILES).u32(first.pid).u32(first.fd).u32(second.pid).u32(second.fd),
    );
    return bytes && [0, -1, 1][bytes[0] ?? -1];
  }

  async socket({ pid, fd }: OpenFile): Promise<SocketFacts | undefined> {
    const bytes = await this.ask((frame) => frame.u8(Peek.SOCKET).u32(pid).u32(fd));
    try {
      const reader = new FrameReader(bytes ?? Buffer.alloc(0));
      return {
        type: reader.u32(),
        local: reader.bytes(SOCKADDR_BYTES),
        peer: reader.bytes(SOCKADDR_BYTES),
        unread: reader.i32(),
        unsent: reader.i32(),
      };
    } catch {
      return undefined;
    }
  }

  /** The bytes that wait in a pipe. Undefined also while a guest holds the pipe's lock. */
  unreadBytes({ pid, fd }: OpenFile): Promise<number | undefined> {
    return this.count(Peek.PIPE, pid, fd);
  }

  /** The value of one semaphore of a System V set. */
  semaphore(set: number, index: number): Promise<number | undefined> {
    return this.count(Peek.SEMAPHORE, set, index);
  }

  private async count(kind: number, first: number, second: number): Promise<number | undefined> {
    const bytes = await this.ask((frame) => frame.u8(kind).u32(first).u32(second));
    return bytes?.length === 4 ? bytes.readInt32LE() : undefined;
  }

  private atPath(kind: number, path: string): Promise<Buffer | undefined> {
    return this.ask((frame) => frame.u8(kind).string(Buffer.from(path, 'latin1')));
  }

  private async ask(put: (frame: FrameWriter) => void): Promise<Buffer | undefined> {
    if (!this.round || this.round.count === PEEKS_PER_REQUEST) {
      this.round = this.openRound();
    }
    const { frame, answers } = this.round;
    const index = this.round.count++;
    put(frame);
    return (await answers)[index];
  }

  private openRound(): Round {
    const frame = new FrameWriter(Request.PEEK);
    const answers = new Promise((resolve) => setImmediate(resolve)).then(() => {
      if (this.round === round) {
        this.round = undefined;
      }
      return this.send(round);
    });
    const round: Round = { frame, answers, count: 0 };
    return round;
  }

  private send({ frame, count }: Round): Round['answers'] {
    const { connection, holder } = this;
    return temporarily(holder ?? new Reservation(connection.memory), async (scratch) => {
      const reply = await connection.fetch(frame, scratch);
      const answers = await connection.checked(() =>
        Array.from({ length: count }, () => {
          const bytes = reply.bytes(MAX_ANSWER_BYTES);
          return reply.u32() === 0 ? bytes : undefined;
        }),
      );
      // An answer of one byte is the result of a comparison, and nothing is kept of it.
      const kept = answers.filter((bytes) => bytes && bytes.length > 1).length;
      holder?.grow(kept && ANSWER_BYTES * kept + PARSED_FACTOR * reply.size);
      await pace(PARSED_FACTOR * reply.size, scratch.account.tenant);
      return answers;
    });
  }
}

/** A latin1 string from the sandbox, as text for people: UTF-8, with U+FFFD for invalid bytes. */
export function asText(latin1: string): string {
  return /[\x80-\xff]/.test(latin1) ? Buffer.from(latin1, 'latin1').toString() : latin1;
}
