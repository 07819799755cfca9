import { CallboxError } from '#errors';
import { type Holder, unlimited } from '#memory';
import type { Peeker } from '../helper/peeker.js';
import type { Sandbox } from '../sandbox.js';
import { type Descriptor, readDescriptorTable } from './descriptor-table.js';
import { type HeldLock, heldLocks } from './locks.js';
import { type ProcessStat, readStat, readStats } from './proc.js';
import { ProcessView } from './process-view.js';
import { readWaits, type Wait } from './waits.js';

/** One look at a sandbox's processes. What several of them share is read once. */
export class Inspection {
  readonly peeker: Peeker;

  private knownStats: Promise<ProcessStat[]> | undefined;
  private knownDescriptors: Promise<Descriptor[]> | undefined;
  private byProcess: Promise<Map<number, Descriptor[]>> | undefined;
  private knownWaits: Promise<Map<number, Wait[]>> | undefined;
  /** The processes listed so far that could be asleep in a call. An idle one sleeps in ours. */
  private readonly mayWait = new Set<number>();

  constructor(
    readonly sandbox: Sandbox,
    memory: Holder = unlimited(),
  ) {
    this.peeker = sandbox.peeker.chargedTo(memory);
  }

  async processes(): Promise<ProcessView[]> {
    // The helper answers in order, so it lists the processes once they have settled.
    const [controlled, stats] = await Promise.all([
      this.sandbox.dispatcher.catchUp(),
      this.stats(),
    ]);
    return stats.map((stat) => {
      const view = new ProcessView(this, stat, controlled.has(stat.pid));
      if (view.mayWait) {
        this.mayWait.add(stat.pid);
      }
      return view;
    });
  }

  /**
   * A view of a controlled process that was just created. It does not wait for the others to
   * settle.
   */
  async newProcess(pid: number): Promise<ProcessView> {
    const stat = await readStat(this.peeker, pid);
    if (!stat) {
      throw new CallboxError(
        'PROCESS_GONE',
        `Process ${pid} was killed as it started. Create another.`,
      );
    }
    return new ProcessView(this, stat, true);
  }

  async locks(): Promise<HeldLock[]> {
    await this.sandbox.dispatcher.catchUp();
    return heldLocks(await this.descriptors());
  }

  stats(): Promise<ProcessStat[]> {
    return (this.knownStats ??= readStats(this.peeker));
  }

  waits(): Promise<Map<number, Wait[]>> {
    return (this.knownWaits ??= readWaits(this, ({ pid }) => this.mayWait.has(pid)));
  }

  descriptors(): Promise<Descriptor[]> {
    const read = async (): Promise<Descriptor[]> => {
      const pids = (await this.knownStats)?.map(({ pid }) => pid);
      return readDescriptorTable(this.peeker, pids);
    };
    return (this.knownDescriptors ??= read());
  }

  async descriptorsOf(pid: number): Promise<Descriptor[]> {
    this.byProcess ??= this.descriptors().then((all) => {
      const byProcess = new Map<number, Descriptor[]>(all.map((each) => [each.pid, []]));
      all.forEach((each) => byProcess.get(each.pid)?.push(each));
      return byProcess;
    });
    return (await this.byProcess).get(pid) ?? [];
  }
}
