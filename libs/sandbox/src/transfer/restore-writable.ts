// Giving a sandbox's writable mounts the files of a checkpoint. Paths are relative to "/", and each
// mount has an item of its own. sandbox-images/helper/files/restore.c is the other side.
import { randomBytes } from 'node:crypto';
import { CallboxError } from '#errors';
import type { Item, Piece, Run } from '#tar';
import { WORK } from '../files/paths.js';
import { JobKind, RESTORE_MANNERS, SURVEY_STEPS, SurveyAnswer } from '../helper/protocol.js';
import { FrameReader, ProtocolError } from '../helper/wire.js';
import { SPARE_MEMORY_MB, TRANSFERS } from '../limits.js';
import type { Sandbox } from '../sandbox.js';
import { ItemEncoder } from './item-encoder.js';
import { encodeExtent, encodeItem, END } from './items.js';
import { Source } from './source.js';
import type { TransferOptions } from './transfer.js';
import { putTreeOrder, takeListing, type TreeGroup } from './tree-job.js';

const ANSWER_BYTES = 12;
const CHUNKS_AT_ONCE = 1024;
const END_OF_CHUNKS = Buffer.concat([encodeExtent(0, 0), Buffer.alloc(32)]);

type Manner = (typeof RESTORE_MANNERS)[number];

/** It comes before each group of a checkpoint's entries. With KEEP, none of those follows. */
export interface SurveyGroup {
  readonly step: (typeof SURVEY_STEPS)[number];
  readonly number: number;
  /** For KEEP: the index of the sandbox's group that is equal to it. */
  readonly equalTo: number;
}

export interface SurveyEntry {
  readonly item: Item;
  readonly chunks: readonly (Run & { readonly sha256: string })[];
}

/** A checkpoint, as a restore reads it. */
export interface RestoreSource {
  /** The stamps of the sandbox's groups whose content the server knows. */
  readonly known: readonly bigint[];
  survey(groups: readonly TreeGroup[]): AsyncIterable<readonly (SurveyGroup | SurveyEntry)[]>;
  /** The checkpoint's group with this number has turned out to be equal to one of the sandbox's. */
  noteMatch(number: number, group: TreeGroup): void;
  /** The entries that differ, by their places among those of the survey, from 0. */
  read(differing: ReadonlySet<number>): AsyncIterable<readonly Piece[]>;
}

export interface RestoreOptions extends TransferOptions {
  /**
   * BESIDE changes nothing unless it succeeds, and fails with ENOSPC where old and new files do not
   * fit together. INSTEAD pauses the guests and removes old files there first: only after EDQUOT are
   * they sure to be as they were.
   */
  readonly manner: Exclude<Manner, 'FRESH' | 'CHANGES'>;
  /** Otherwise /work belongs to this sandbox's user, whoever saved it. */
  readonly keepsOwnerOfWork?: boolean;
}

class RestoreJob {
  readonly source: Source;

  constructor(
    private readonly sandbox: Sandbox,
    private readonly options: Omit<RestoreOptions, 'manner'> & { readonly manner: Manner },
    staging: string,
    known?: readonly bigint[],
  ) {
    const { manner, signal } = options;
    this.source = new Source(sandbox, {
      root: '/',
      signal,
      verb: 'written',
      putOrder: (frame) =>
        putTreeOrder(
          frame.u8(JobKind.RESTORE),
          sandbox,
          manner === 'INSTEAD' ? 'ALL' : 'NONE',
          known,
        )
          .u8(RESTORE_MANNERS.indexOf(manner))
          .u64(BigInt((sandbox.limits.memoryMb - SPARE_MEMORY_MB) * 2 ** 20))
          .text(staging),
    });
  }

  /** Resolves or rejects only once the job has ended, and so has cleaned up. */
  async run(work: () => Promise<void>): Promise<void> {
    const { transfer } = this.source;
    const ending = transfer.until(() => false);
    try {
      // The job may fail, or time out, while `work` is waiting for the database.
      await Promise.race([work(), ending]);
    } catch (error) {
      if (error instanceof ProtocolError) {
        this.source.fail(error);
      }
      transfer.cancel(error as Error);
    }
    await ending;
  }

  /** Gives the places of the entries that differ. */
  async survey(checkpoint: RestoreSource): Promise<Set<number>> {
    const { groups } = await takeListing(this.sandbox, this.source);
    const [differing] = await Promise.all([
      this.takeAnswers(checkpoint, groups),
      this.sendSurvey(checkpoint.survey(groups)),
    ]);
    return differing;
  }

  async sendItems(batches: AsyncIterable<readonly Piece[]>): Promise<void> {
    const encoder = new ItemEncoder(undefined);
    for await (const pieces of batches) {
      pieces.forEach((piece) =>
        encoder.put('item' in piece ? { item: this.owned(piece.item) } : piece),
      );
      await this.source.transfer.send(encoder.take());
    }
    encoder.end();
    await this.source.transfer.send(encoder.take());
  }

  private owned(item: Item): Item {
    const { uid, gid } = this.sandbox;
    return item.path === WORK.slice(1) && !this.options.keepsOwnerOfWork
      ? { ...item, uid, gid }
      : item;
  }

  private *encode(part: SurveyGroup | SurveyEntry): Generator<Buffer> {
    if ('step' in part) {
      const numbers = {
        mode: SURVEY_STEPS.indexOf(part.step),
        uid: part.number,
        gid: part.equalTo,
      };
      const unused = { path: '', target: '', size: 0, mtime: { sec: 0, nsec: 0 } };
      yield encodeItem({ kind: 'GROUP', ...numbers, ...unused });
      return;
    }
    yield encodeItem(this.owned(part.item));
    for (const { offset, length, sha256 } of part.chunks) {
      yield Buffer.concat([encodeExtent(offset, length), Buffer.from(sha256, 'hex')]);
    }
    if (part.item.kind === 'FILE') {
      yield END_OF_CHUNKS;
    }
  }

  private async sendSurvey(batches: ReturnType<RestoreSource['survey']>): Promise<void> {
    const encoded: Buffer[] = [];
    const send = (): Promise<void> => this.source.transfer.send([Buffer.concat(encoded.splice(0))]);
    for await (const parts of batches) {
      for (const part of parts) {
        for (const bytes of this.encode(part)) {
          if (encoded.push(bytes) >= CHUNKS_AT_ONCE) {
            await send();
          }
        }
      }
      await send();
    }
    await this.source.transfer.send([END]);
  }

  private async takeAnswers(
    checkpoint: RestoreSource,
    groups: readonly TreeGroup[],
  ): Promise<Set<number>> {
    const differing = new Set<number>();
    for (;;) {
      const answer = new FrameReader(await this.source.take(ANSWER_BYTES));
      const [type, number, group] = [answer.u32(), answer.u32(), groups[answer.u32()]];
      if (type === SurveyAnswer.END) {
        return differing;
      } else if (type === SurveyAnswer.DIFFERS && number < TRANSFERS.items) {
        differing.add(number);
      } else if (type === SurveyAnswer.MATCHES && group) {
        checkpoint.noteMatch(number, group);
      } else if (type !== SurveyAnswer.PROGRESS) {
        throw new ProtocolError('a malformed answer to a survey');
      }
    }
  }
}

export function newStagingName(): string {
  return `.callbox-${randomBytes(8).toString('hex')}`;
}

/**
 * For a sandbox that nobody has used, and that is destroyed on failure. The files must fit. With
 * FRESH its mounts are empty, and with CHANGES the pieces say what becomes of its image's files.
 */
export async function fillWritable(
  sandbox: Sandbox,
  batches: AsyncIterable<readonly Piece[]>,
  options: Omit<RestoreOptions, 'manner'> & { readonly manner: 'FRESH' | 'CHANGES' },
): Promise<void> {
  const job = new RestoreJob(sandbox, options, newStagingName());
  await job.run(() => job.sendItems(batches));
}

/** Changes only what differs. The files must fit a sandbox that had no others. */
export async function restoreWritable(
  sandbox: Sandbox,
  checkpoint: RestoreSource,
  options: RestoreOptions,
): Promise<void> {
  const staging = newStagingName();
  const restore = async (): Promise<void> => {
    const job = new RestoreJob(sandbox, options, staging, checkpoint.known);
    await job.run(async () => job.sendItems(checkpoint.read(await job.survey(checkpoint))));
  };

  try {
    await (options.manner === 'INSTEAD' ? sandbox.inTurnToSave(restore) : restore());
  } catch (error) {
    // A job that is killed leaves its staging folders, which the next one removes as it starts.
    if (error instanceof CallboxError && error.details.wasKilled) {
      const cleanup = new RestoreJob(sandbox, { manner: 'FRESH' }, staging);
      await cleanup.run(() => Promise.reject(error)).catch(() => undefined);
    }
    throw error;
  }
}
