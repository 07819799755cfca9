// Who runs a persistent sandbox, by its record. libs/store/src/sandboxes.ts has the rules.
import { setTimeout as sleep } from 'node:timers/promises';
import { CallboxError } from '#errors';
import { currentProcessId, hasExited } from '#runtimes';
import type { Holder, SandboxContent, SandboxRecord, SandboxRecords } from '#store';
import { PERSISTENCE } from './limits.js';
import { SERVER_DIED, writeEnding } from './stopped-sandbox.js';

const POLL_MS = 200;

/** Nothing has been done, so it is safe to send again. */
export const ELSEWHERE = new CallboxError(
  'UNAVAILABLE',
  'The sandbox is running on another server, which cannot be reached or has only just started it. Try again.',
  { retryAfterMs: 1000 },
);

export type FullRecord = SandboxRecord & SandboxContent;

export class Holders {
  readonly self: Holder;

  /** `node` is this server's id, in a cluster. */
  constructor(
    private readonly records: SandboxRecords,
    node: string | undefined,
  ) {
    const process = currentProcessId();
    this.self = { holder: node ?? process, process };
  }

  /**
   * The record of a sandbox that does not run here, once it says that it is stopped. Throws if a member
   * of the cluster runs it, and waits to see what has become of any other holder.
   */
  async whenStopped(id: string): Promise<FullRecord | undefined> {
    const record = await this.settle('id', id, true);
    if (record?.ending === null) {
      throw ELSEWHERE;
    }
    return record;
  }

  /**
   * The node that requests for a sandbox are to go to. For a stopped one that is `choose`'s, and the choice
   * is stored first, so that requests which reach several nodes at once all go to the same one.
   */
  async nodeFor(
    handle: string,
    choose: (record: SandboxRecord) => Promise<string>,
  ): Promise<string | undefined> {
    for (;;) {
      const record = await this.settle('handle', handle, false);
      if (!record || record.ending === null) {
        return record?.holder;
      }
      const node = await choose(record);
      if (await this.records.assign(record, node)) {
        return node;
      }
    }
  }

  /**
   * Marks it as stopped if its holder is dead. `isOwnOver` says that this server does not run it, so that a
   * record which says otherwise is left over from a failure. Gives whether it did.
   */
  async recover(record: SandboxRecord, isOwnOver: boolean): Promise<boolean> {
    const { holder, process, hasLease, isHolderInCluster } = record;
    const isDead =
      holder === this.self.holder
        ? isOwnOver
        : !isHolderInCluster && (!hasLease || hasExited(process));
    return isDead && this.records.recover(record, writeEnding('lost', SERVER_DIED));
  }

  private async settle(
    by: 'id' | 'handle',
    value: string,
    isOwnOver: boolean,
  ): Promise<FullRecord | undefined> {
    for (const deadline = performance.now() + PERSISTENCE.takeoverMs; ;) {
      const record = await this.records.find(by, value);
      if (record?.ending !== null) {
        return record;
      }
      if (!(await this.recover(record, isOwnOver))) {
        if (record.isHolderInCluster || performance.now() > deadline) {
          return record;
        }
        await sleep(POLL_MS);
      }
    }
  }
}
