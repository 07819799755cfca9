// What findings need beside the trace, and can only be learned as a command starts and ends.
import type { Peeker } from '../helper/peeker.js';
import { readIpcObjects } from '../inspect/ipc.js';
import { type CommandEndState, type Findings, findingsOf, ipcKeyOf } from './findings.js';
import type { Trace } from './trace.js';

export class FindingsTracker {
  private readonly earlierObjects = new Set<string>();
  private endState: CommandEndState = { newObjects: [], wasStopped: false };
  /** Findings can be large, so they are held weakly. */
  private found: WeakRef<Findings> | undefined;

  constructor(private readonly peeker: Peeker) {}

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
    const found =
      this.found?.deref() ?? findingsOf(trace.essentialEvents(), this.endState, this.peeker.abi);
    this.found = new WeakRef(found);
    return found;
  }
}
