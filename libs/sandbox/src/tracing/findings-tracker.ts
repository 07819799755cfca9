// What findings need beside the trace, and can only be learned as a command starts and ends.
import { atOnce, paced, type Steps } from '#async';
import { type Holder, temporarily, unlimited } from '#memory';
import type { Peeker } from '../helper/peeker.js';
import { readIpcObjects } from '../inspect/ipc.js';
import { type CommandEndState, type Findings, findingsOf, ipcKeyOf } from './findings.js';
import type { Trace } from './trace.js';

const IPC_OBJECT_BYTES = 512;
/** With its message and the call that caused it. */
const FINDING_BYTES = 1024;

export class FindingsTracker {
  private readonly earlierObjects = new Set<string>();
  private endState: CommandEndState = { newObjects: [], wasStopped: false };
  /** Findings can be large, so they are held weakly. */
  private found: WeakRef<Findings> | undefined;

  constructor(private readonly peeker: Peeker) {}

  /** About how many bytes it holds. */
  get weight(): number {
    return IPC_OBJECT_BYTES * (this.earlierObjects.size + this.endState.newObjects.length);
  }

  async begin(): Promise<void> {
    for (const object of await readIpcObjects(this.peeker)) {
      this.earlierObjects.add(ipcKeyOf(object));
    }
  }

  async end(wasStopped: boolean): Promise<void> {
    const objects = await readIpcObjects(this.peeker);
    const newObjects = objects.filter((object) => !this.earlierObjects.has(ipcKeyOf(object)));
    this.endState = { newObjects, wasStopped };
    this.earlierObjects.clear();
  }

  read(trace: Trace): Findings {
    const found = this.found?.deref() ?? atOnce(this.find(trace, unlimited()));
    this.found = new WeakRef(found);
    return found;
  }

  async readPaced(trace: Trace, memory: Holder): Promise<Findings> {
    const found =
      this.found?.deref() ??
      (await temporarily(memory, (scratch) =>
        paced(this.find(trace, scratch), memory.account.tenant),
      ));
    this.found = new WeakRef(found);
    memory.grow(FINDING_BYTES * found.list.length);
    return found;
  }

  private *find(trace: Trace, memory: Holder): Steps<Findings> {
    const events = yield* trace.essentialEvents(memory);
    return yield* findingsOf(events, this.endState, this.peeker.abi, memory);
  }
}
