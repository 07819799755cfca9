// The fields of Sandbox that only a running one can answer. Asking one sandbox for them starts it. In a
// list, which starts nothing, a stopped sandbox gives these values.
import type { GraphQLField } from 'graphql';
import { StoppedSandbox } from '#persistence';
import { Data } from '#syscalls';
import type { RequestContext } from '../graphql/context.js';
import type { Selection } from '../graphql/selection.js';

const NO_DATA = new Data(Buffer.alloc(0));

const NEED_RUNNING: Readonly<Record<string, unknown>> = {
  commands: [],
  history: [],
  ipcObjects: [],
  locks: [],
  names: [],
  processes: [],
  sockets: [],
  stdout: NO_DATA,
  stderr: NO_DATA,
  snapshot: { entries: [], truncated: true, errno: null },
};

/** With those that are never a reason to start it. */
const WHEN_STOPPED: Readonly<Record<string, unknown>> = {
  ...NEED_RUNNING,
  node: null,
  outbound: [],
  usage: { memoryBytes: 0, cpuMs: 0, diskBytes: 0, workBytes: 0 },
};

export function needsRunning(selection: Selection): boolean {
  return Object.keys(NEED_RUNNING).some((name) => selection.has(name));
}

/** For each field of Sandbox. */
export function answerIfStopped(field: GraphQLField<unknown, RequestContext>): void {
  const { name, resolve } = field;
  if (resolve && name in WHEN_STOPPED) {
    field.resolve = (parent, ...rest) =>
      parent instanceof StoppedSandbox ? WHEN_STOPPED[name] : resolve(parent, ...rest);
  }
}
