// What the console asks about a sandbox's kernel state.

export type Long = number | string;

export interface Descriptor {
  readonly fd: number;
  readonly description: number;
  readonly flags: readonly string[];
  readonly inode: Long;
  readonly offset: Long;
  readonly target: string;
  readonly type: string;
  readonly unreadBytes: number | null;
}

export interface Ending {
  readonly exitCode: number | null;
  readonly signal: string | null;
}

export interface Need {
  readonly action: 'WRITE' | 'READ' | 'UNLOCK' | 'EXIT' | 'WAKE' | 'OPEN_TO_WRITE' | 'OPEN_TO_READ';
  readonly pids: readonly number[];
  readonly tid: number | null;
}

export interface Wait {
  readonly tid: number;
  readonly call: string;
  readonly fds: readonly number[];
  readonly path: string | null;
  readonly ipcId: number | null;
  readonly needs: readonly Need[];
  readonly deadlocked: boolean;
}

export interface Process {
  readonly pid: number;
  readonly ppid: number;
  readonly name: string;
  readonly cwd: string | null;
  readonly argv: readonly string[];
  readonly controlled: boolean;
  readonly threads: number;
  readonly state: 'IDLE' | 'BLOCKED' | 'RUNNING' | 'STOPPED' | 'ZOMBIE';
  readonly uid: { readonly effective: number };
  readonly exitStatus: Ending | null;
  readonly blockedIn: { readonly trace: string | null } | null;
  readonly waits: readonly Wait[];
  readonly descriptors: readonly Descriptor[];
  readonly deliveries: readonly { readonly signal: string | null; readonly pid: number | null }[];
  readonly signalState: { readonly pending: readonly string[] };
}

export interface Lock {
  readonly pid: number;
  readonly kind: string;
  readonly type: string;
  readonly start: Long;
  readonly end: Long | null;
  readonly path: string;
}

export interface Address {
  readonly host: string | null;
  readonly port: number | null;
  readonly path: string | null;
  readonly abstract: string | null;
}

export interface Socket {
  readonly inode: Long;
  readonly domain: string | null;
  readonly type: string | null;
  readonly state: string | null;
  readonly local: Address | null;
  readonly peer: Address | null;
  readonly pendingConnections: number | null;
  readonly receiveQueueBytes: Long | null;
}

export interface IpcObject {
  readonly kind: string;
  readonly id: number | null;
  readonly name: string | null;
  readonly size: Long | null;
  readonly messages: Long | null;
  readonly semaphores: Long | null;
  readonly values: readonly number[] | null;
  readonly attachments: Long | null;
}

export interface Facts {
  readonly processes: readonly Process[];
  readonly locks: readonly Lock[];
  readonly sockets: readonly Socket[];
  readonly ipcObjects: readonly IpcObject[];
  readonly names: readonly { readonly name: string; readonly value: Long }[];
}

export const NO_FACTS: Facts = { processes: [], locks: [], sockets: [], ipcObjects: [], names: [] };

export const FACTS = `
  processes {
    pid ppid name argv cwd controlled threads state uid { effective } exitStatus { exitCode signal }
    blockedIn { trace } waits { tid call fds path ipcId deadlocked needs { action pids tid } }
    descriptors { fd description flags inode offset target type unreadBytes }
    deliveries { signal pid } signalState { pending }
  }
  locks { pid kind type start end path }
  sockets {
    inode domain type state pendingConnections receiveQueueBytes
    local { host port path abstract } peer { host port path abstract }
  }
  ipcObjects { kind id name size messages semaphores values attachments }
  names { name value }`;

export function describeEnding(ending: Ending | null | undefined): string {
  if (!ending) {
    return 'ended';
  }
  return ending.signal ? `killed by ${ending.signal}` : `exited with ${ending.exitCode}`;
}
