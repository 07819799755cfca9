// What a download and an upload share: a job, waiting for it, and its end.
import { CallboxError, limitExceeded } from '#errors';
import { Reservation } from '#memory';
import { errnoMessage, quotePath } from '#syscalls';
import { KeeperReport } from '../commands/keeper-report.js';
import { type Job, UNLIMITED } from '../helper/jobs.js';
import { JobRecord } from '../helper/protocol.js';
import { type FrameWriter, ProtocolError } from '../helper/wire.js';
import { TRANSFERS } from '../limits.js';
import type { Sandbox } from '../sandbox.js';

const ADVICE: Readonly<Record<string, string>> = {
  E2BIG: `A file's extended attributes may have ${TRANSFERS.attributeBytes} bytes.`,
  EINVAL: 'Only regular files and folders outside /proc can be moved.',
  ENAMETOOLONG: `A path may have ${TRANSFERS.pathBytes} bytes, and a name in it 255.`,
  ENOTDIR: 'It, or a part of its path, is a file or a link where a folder is needed.',
  ENXIO: 'It is a link to a FIFO, a socket or a device. Give a mode to replace the link.',
  EROFS: 'Without writableRoot, only /work, /tmp and /dev/shm can be written.',
  ESTALE: 'It shrank while it was read. Try again.',
  EDQUOT:
    'Running programs, and deleted files that are still open, hold the room: end those processes. Or limits.diskMb is too small for the files that are no longer shared with the image.',
  ENOSPC: 'Raise limits.diskMb: what is replaced keeps its room until all has arrived.',
};

/** For removing and renaming, where some errnos mean something else. */
const NAME_ADVICE: Readonly<Record<string, string>> = {
  ...ADVICE,
  EBUSY: 'It is a mount point.',
  EEXIST: 'Give overwrite to replace what has that name.',
  EINVAL: 'A folder cannot be moved into itself.',
  ENOENT: 'It, or the folder that it is to go into, does not exist.',
  ENOSPC: 'Raise limits.diskMb: a change to a file of the image takes room.',
  ENOTEMPTY: 'Remove a folder that holds files with recursive.',
  EXDEV: 'They are on different mounts. Copy it and remove it instead.',
};

/** A download's window or an upload's, and the buffers of the streams around it. */
export const TRANSFER_BYTES = 3 << 20;

const NO_SUCH_OWNER = 'This host cannot give a file that owner. See the sandbox\'s "unenforced".';

export interface TransferOptions {
  /** Ends the transfer with the signal's reason. */
  readonly signal?: AbortSignal | undefined;
}

export interface TransferPlan extends TransferOptions {
  /** Absolute, and latin1. */
  readonly root: string;
  readonly verb: 'read' | 'written' | 'removed' | `renamed to ${string}`;
  /** A save of all the files. No other transfers crowd it out, and the caller has charged TRANSFER_BYTES. */
  readonly isTreeSave?: boolean;
  readonly credit: number;
  readonly putOrder: (frame: FrameWriter) => void;
  readonly output: (bytes: Buffer) => void;
}

export function showPath(latin1: string): string {
  return quotePath(Buffer.from(latin1, 'latin1'));
}

/** For an errno that the helper met at `place`, below the root. */
export function failureOf(
  sandbox: Sandbox,
  { root, verb }: Pick<TransferPlan, 'root' | 'verb'>,
  value: number,
  place: string,
): CallboxError {
  const errno = sandbox.target.abi.errnoName(value) ?? String(value);
  const path = showPath(place ? `${root.replace(/\/$/, '')}/${place}` : root);
  const known = verb === 'read' || verb === 'written' ? ADVICE : NAME_ADVICE;
  const advice = errno === 'EINVAL' && verb === 'written' ? NO_SUCH_OWNER : (known[errno] ?? '');
  const message =
    `${path} could not be ${verb}: ${errnoMessage(errno)} (${errno}). ${advice}`.trim();
  const isFull = ['ENOSPC', 'EDQUOT', 'ENOMEM'].includes(errno);
  const code = isFull
    ? 'LIMIT_EXCEEDED'
    : errno === 'ENOENT' && verb !== 'written'
      ? 'NOT_FOUND'
      : 'BAD_USER_INPUT';
  return new CallboxError(code, message, { errno });
}

export class Transfer {
  readonly job: Job;

  /** Why it will not succeed. The first reason stands. */
  private failure: Error | undefined;
  private isDone = false;
  private readonly memory: Reservation;
  private readonly wakers: (() => void)[] = [];
  private readonly idle: NodeJS.Timeout;
  private readonly deadline: NodeJS.Timeout;
  private readonly onAbort = (): void => this.cancel(this.plan.signal?.reason as Error);

  constructor(
    private readonly sandbox: Sandbox,
    private readonly plan: TransferPlan,
  ) {
    plan.signal?.throwIfAborted();
    if (plan.verb !== 'read') {
      sandbox.checkWritable();
    }
    if (plan.root.length >= TRANSFERS.pathBytes) {
      throw limitExceeded(`The path must have fewer than ${TRANSFERS.pathBytes} bytes.`);
    }
    if (sandbox.transfers >= TRANSFERS.atOnce && !plan.isTreeSave) {
      throw new CallboxError(
        'LIMIT_EXCEEDED',
        `A sandbox may have ${TRANSFERS.atOnce} transfers at once. Wait for one to end.`,
        { retryAfterMs: 1000 },
      );
    }

    this.memory = new Reservation(sandbox.memory);
    this.memory.grow(plan.isTreeSave ? 0 : TRANSFER_BYTES);

    const account = new KeeperReport(sandbox.target.abi);
    const { wallMs, idleMs } = TRANSFERS;
    const settings = {
      outputBytes: UNLIMITED,
      credit: plan.credit,
      wallMs,
      cpuMs: wallMs,
      survivorLimit: 1,
    };
    this.job = sandbox.jobs.start(settings, plan.putOrder, {
      output: (isStderr, bytes) => {
        if (!isStderr && !this.failure) {
          plan.output(bytes);
          this.wake();
        }
      },
      record: (type, fields) => {
        if (type === JobRecord.TRANSFERRED) {
          this.conclude(fields.u32(), fields.latin1(TRANSFERS.pathBytes));
        } else if (type === JobRecord.NOT_STARTED) {
          account.take(type, fields);
        } else {
          throw new ProtocolError('a record that no transfer has');
        }
      },
      ended: () => this.end(this.isDone ? undefined : this.unfinished(account)),
      gone: () => undefined,
      failed: (error) => this.end(error),
    });
    this.job.onDrain = () => this.wake();

    sandbox.transfers++;
    this.idle = setTimeout(
      () => this.cancel(limitExceeded(`No byte moved for ${idleMs} ms.`)),
      idleMs,
    ).unref();
    this.deadline = setTimeout(
      () => this.cancel(limitExceeded(`A transfer may take ${wallMs} ms.`)),
      wallMs,
    ).unref();
    plan.signal?.addEventListener('abort', this.onAbort);
  }

  /** Throws the failure, once the job has cleaned up, if there is one before the condition holds. */
  async until(isMet: () => boolean): Promise<void> {
    while (!this.job.hasEnded && (this.failure || !isMet())) {
      await new Promise<void>((resolve) => this.wakers.push(resolve));
    }
    if (this.failure) {
      throw this.failure;
    }
    if (!this.job.hasEnded) {
      this.idle.refresh();
    }
  }

  /** Waits until the job has taken what was sent, so the server holds one window of it. */
  send(pieces: readonly Buffer[]): Promise<void> {
    if (!this.job.isInputClosed) {
      this.job.feed(pieces, false);
    }
    return this.until(() => this.job.queuedBytes === 0);
  }

  /** The job stops when its input ends early, and undoes what it did. */
  cancel(reason: Error): void {
    const { job } = this;
    if (!job.hasEnded && !job.isInputClosed) {
      this.failure ??= reason;
      job.feed(Buffer.alloc(0), true);
      job.grant(UNLIMITED);
      this.sandbox.jobs.expectEnd(job, 0);
    }
  }

  private wake(): void {
    this.wakers.splice(0).forEach((wake) => wake());
  }

  private unfinished({ failure }: KeeperReport): CallboxError {
    return failure
      ? limitExceeded(
          `The sandbox has no room for the transfer's process (${failure.errno}). End one, or raise its limits.`,
        )
      : new CallboxError(
          'LIMIT_EXCEEDED',
          "The transfer's process was killed, as when the sandbox runs out of memory. Raise limits.memoryMb.",
          { wasKilled: true },
        );
  }

  private conclude(value: number, place: string): void {
    this.isDone = true;
    if (value === 0) {
      return;
    }

    this.failure ??= failureOf(this.sandbox, this.plan, value, place);
    // What it wrote before that is no longer read, and must not wait for credit.
    this.cancel(this.failure);
  }

  private end(failure: Error | undefined): void {
    this.failure ??= failure;
    this.job.release();
    this.memory.release();
    this.sandbox.transfers--;
    clearTimeout(this.idle);
    clearTimeout(this.deadline);
    this.plan.signal?.removeEventListener('abort', this.onAbort);
    this.wake();
  }
}
