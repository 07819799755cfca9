// Written by `npm run generate`. Do not edit.
import type { Bytes, Data, Handle, Long, Mode, Pointer } from './values.js';

export interface CommonCallArguments {
  /** The process that makes the call. Left out: the sandbox's first. */
  readonly process?: Handle;
  /** A name for the result, to use as a Handle. */
  readonly as?: string;
  /** How long to wait for a call that blocks, before answering BLOCKED. */
  readonly waitMs?: number;
}

/** A file to write. A new one, and any missing folders above it, belong to the sandbox's user. */
export interface FileInput {
  /** A relative path starts at /work. */
  readonly path: Bytes;
  readonly data: Bytes;
  /** With a mode, a new file takes the place of whatever has that name. With none it is saved as an editor would: through links, into the file that is there, which keeps its mode and owner. A new file has 0644. */
  readonly mode?: Mode;
}

/** The tree below a folder, sorted by the bytes of each path; or, for any other file, that file. Taking it follows no link, opens no FIFO or device, and changes no access time. */
export interface Snapshot {
  readonly entries: Entry[];
  /** There is more than was listed. */
  readonly truncated: boolean;
  /** Why the path could not be read, in which case there are no entries. */
  readonly errno: Errno | null;
}

export interface Entry {
  /** Absolute, as UTF-8 with U+FFFD for invalid bytes. */
  readonly path: string;
  /** The exact bytes. */
  readonly pathBytes: Uint8Array;
  readonly type: FileType;
  readonly mode: Mode;
  readonly uid: Long;
  readonly gid: Long;
  readonly size: Long;
  readonly nlink: Long;
  readonly inode: Long;
  readonly mtime: Timespec;
  /** What a symbolic link says. Only if it is asked for. */
  readonly target?: string | null;
  /** Only if it is asked for. */
  readonly targetBytes?: Uint8Array | null;
  /** Of a regular file. Null once the snapshot's limit on hashing would be passed. Only if it is asked for. */
  readonly sha256?: string | null;
  /** The start of a regular file. Only if it is asked for. */
  readonly content?: Data | null;
}

export interface Change {
  readonly kind: ChangeKind;
  readonly path: string;
  readonly pathBytes: Uint8Array;
  /** Null for CREATED. */
  readonly before: Entry | null;
  /** Null for DELETED. */
  readonly after: Entry | null;
}

export type ChangeKind =
  | 'CREATED'
  /** Its content or metadata changed, or the name is now another file's. What a folder holds does not count. */
  | 'MODIFIED'
  | 'DELETED';

export interface SandboxInput {
  /** Left out: the server's default image. */
  readonly image?: string;
  /** The first process's user, who owns /work. 0 is root inside the sandbox only. Left out: 1000. */
  readonly uid?: number;
  /** Left out: 1000. */
  readonly gid?: number;
  readonly files?: readonly FileInput[];
  /** NAME=value, for every command and process. */
  readonly env?: readonly string[];
  /** Your own notes, to find it by. A token can read them. */
  readonly labels?: readonly LabelInput[];
  /** The image's files can be changed, in this sandbox alone. What is written counts against diskMb. Left out: false. */
  readonly writableRoot?: boolean;
  readonly limits?: SandboxLimitsInput;
  /** Left out: 600. */
  readonly ttlSeconds?: number;
  /** Destroy it after this long with no request that uses it, no event sent to a subscriber, and no traffic through a preview. Left out: only the time to live counts. */
  readonly idleSeconds?: number;
  /** Destroy it once this response is complete. Left out: false. */
  readonly throwaway?: boolean;
  /** Stop it, and keep its files, where it would otherwise be destroyed: expiry, idleness, or the server's end. */
  readonly persist?: PersistInput;
  /** Left out: no way out. A name that the operator does not allow is FORBIDDEN. */
  readonly network?: NetworkInput;
  /** A checkpoint whose files the sandbox starts with. "files" are written over them. */
  readonly from?: string;
}

export interface LabelInput {
  readonly key: string;
  readonly value: string;
}

export interface Label {
  readonly key: string;
  readonly value: string;
}

/** What a sandbox uses at this moment. */
export interface SandboxUsage {
  /** Of its processes and its files, which limits.memoryMb bounds together. */
  readonly memoryBytes: Long;
  /** Of all its processes since it started, ended ones too. */
  readonly cpuMs: Long;
  /** Of all that is written in it. */
  readonly diskBytes: Long;
  /** The part of that which is in /work, and which limits.diskMb bounds. */
  readonly workBytes: Long;
}

export interface SandboxLimitsInput {
  /** For all processes and files together. */
  readonly memoryMb?: number;
  /** The size of each of /work, /tmp and /dev/shm, and of a writable root's changes. Left out: a quarter of memoryMb. */
  readonly diskMb?: number;
  /** Processes and threads. */
  readonly processes?: number;
  readonly cpus?: number;
}

export interface SandboxLimits {
  readonly memoryMb: number;
  readonly diskMb: number;
  readonly processes: number;
  readonly cpus: number;
}

/** A disposable container. */
export interface SandboxInfo {
  readonly id: string;
  readonly image: string;
  readonly writableRoot: boolean;
  /** The operator's name for the machine that it runs on. */
  readonly host: string;
  /** native or docker. */
  readonly runtime: string;
  /** x86_64 or arm64. */
  readonly architecture: string;
  readonly uid: number;
  readonly gid: number;
  /** In ISO 8601. */
  readonly createdAt: string;
  /** A persistent one's latest start, from which its pids and call ids count anew. Null while it is stopped. */
  readonly startedAt: string | null;
  /** For a stopped one, when it will be removed. */
  readonly expiresAt: string;
  readonly idleSeconds: number | null;
  readonly labels: Label[];
  readonly limits: SandboxLimits;
  /** Only if it is asked for. */
  readonly usage?: SandboxUsage;
  /** Each limit or guarantee that the host could not apply. Normally none. */
  readonly unenforced: string[];
  /** What controlled processes, and the programs that they exec, wrote to descriptor 1. Only if it is asked for. */
  readonly stdout?: Data;
  /** The same for descriptor 2. Only if it is asked for. */
  readonly stderr?: Data;
  /** The names bound with "as". Only if it is asked for. */
  readonly names?: BoundName[];
  /** Only if it is asked for. */
  readonly snapshot?: Snapshot;
  /** The latest calls, oldest first. Only if it is asked for. */
  readonly history?: CallRecord[];
  /** Those that are running, and those from startCommand whose results are still kept. Oldest first. Only if it is asked for. */
  readonly commands?: CommandInfo[];
  readonly state: SandboxState;
  /** Null unless it was created with persist. */
  readonly persistence: Persistence | null;
  /** Oldest first. Only if it is asked for. */
  readonly previews?: Preview[];
  /** Null: no way out. Only if it is asked for. */
  readonly network?: Network | null;
  /** The latest attempts, refused ones too, oldest first. Only if it is asked for. */
  readonly outbound?: OutboundConnection[];
  /** Every process but the sandbox's own PID 1, in order of pid. Only if it is asked for. */
  readonly processes?: ProcessInfo[];
  /** Only if it is asked for. */
  readonly locks?: HeldLock[];
  /** As ipcs, /dev/mqueue and /dev/shm would list them: at most 4096 of each kind. Only if it is asked for. */
  readonly ipcObjects?: IpcObject[];
  /** In order of their first descriptors, and then those with none. Only if it is asked for. */
  readonly sockets?: Socket[];
  /** Who made it. Null for the administrator, and when asked with a token. */
  readonly tenant: string | null;
  /** The id of the node that owns it. Null without a cluster. */
  readonly node: string | null;
}

export interface BoundName {
  readonly name: string;
  readonly value: Long;
}

export type CallState =
  /** It returned: see ret and errno. */
  | 'RETURNED'
  /** It has not returned yet. Until it does, other calls in that process get PROCESS_BUSY. */
  | 'BLOCKED'
  /** An exec succeeded, and the process now runs that program. */
  | 'REPLACED'
  /** The process ended during the call. */
  | 'ENDED';

export interface BatchResult {
  /** One for each call that was made. */
  readonly results: CallResult[];
  /** What the batch as a whole did to /work, /tmp and /dev/shm. Only if it is asked for. */
  readonly changes?: Change[];
  /** How many runs the calls were sent to the sandbox in. It is 1 unless the batch had to pause. */
  readonly roundTrips: number;
}

/** A call that was made, as it stands now. */
export interface CallRecord {
  /** Calls are numbered from 1, so a first id above that shows that older ones are left out. */
  readonly id: string;
  readonly pid: number;
  readonly call: string;
  readonly state: CallState;
  readonly ret: Long | null;
  readonly errno: Errno | null;
  readonly trace: string;
}

/** Give exactly one of argv and shell. */
export interface CommandInput {
  /** A program, looked for along PATH unless it has a slash, and its arguments. */
  readonly argv?: readonly string[];
  /** A line for /bin/sh. */
  readonly shell?: string;
  /** NAME=value, added to PATH, HOME, LANG and the image's own variables. */
  readonly env?: readonly string[];
  /** Left out: /work. */
  readonly cwd?: Bytes;
  /** Left out: the sandbox's. */
  readonly uid?: number;
  readonly gid?: number;
  readonly groups?: readonly number[];
  /** runCommand closes the input after this. startCommand leaves it open. */
  readonly stdin?: Bytes;
  /** Run it on a terminal, which carries its input and both outputs. All output is then in stdout. Left out: false. */
  readonly tty?: boolean;
  /** That terminal's size at the start. */
  readonly terminal?: TerminalSizeInput;
  readonly limits?: CommandLimitsInput;
  /** At outputBytes, drop its oldest output and let it go on, in place of ending it with OUTPUT_LIMIT. Left out: true for a startCommand that does not set outputBytes. */
  readonly keepLatestOutput?: boolean;
  /** Record the calls of the program and its descendants, and fill findings. Left out: false. */
  readonly trace?: boolean;
  /** Fill findings without the trace. The program stops only at the calls that make descriptors, processes and IPC objects. Left out: false. */
  readonly findings?: boolean;
  readonly faults?: readonly FaultInput[];
  /** Calls that end the command with DENIED_CALL. A name covers its kernel variants, as in a fault. */
  readonly deny?: readonly string[];
  /** The first program is only a shell: faults, deny and findings apply to what it runs, and not to it. Left out: false. */
  readonly spareShell?: boolean;
  /** For startCommand: every thread stops before each call of the program's own, and waits for stepCommand. Left out: false. */
  readonly stepping?: boolean;
}

export interface TerminalSizeInput {
  /** Left out: 24. */
  readonly rows?: number;
  /** Left out: 80. */
  readonly columns?: number;
}

/** Memory, disk and processes are limited for the sandbox as a whole. */
export interface CommandLimitsInput {
  /** Of all of its processes together. Left out: 30 seconds for runCommand, an hour for startCommand. */
  readonly cpuMs?: number;
  /** Left out: a minute for runCommand, a day for startCommand. */
  readonly wallMs?: number;
  /** For each of stdout and stderr. Left out: 16 MiB. */
  readonly outputBytes?: number;
  /** The trace is cut after this many. Left out: 50,000. */
  readonly tracedCalls?: number;
}

export type Verdict =
  /** It exited with status 0. */
  | 'OK'
  | 'NONZERO_EXIT'
  /** A signal ended it, and no limit was the cause. */
  | 'SIGNALED'
  | 'CPU_LIMIT'
  | 'WALL_LIMIT'
  /** The sandbox ran out of memory, and one of this command's processes was killed for that. */
  | 'MEMORY_LIMIT'
  | 'OUTPUT_LIMIT'
  /** It tried a call that deny names. */
  | 'DENIED_CALL'
  /** The program never ran. errno says why. */
  | 'NOT_STARTED';

export interface CommandResult {
  /** The command's. */
  readonly id: string;
  readonly verdict: Verdict;
  /** The verdict as a sentence, with its cause. */
  readonly message: string;
  /** If its process exited. */
  readonly exitCode: number | null;
  /** If a signal ended its process. A limit uses SIGKILL. */
  readonly signal: Signal | null;
  /** Why it was NOT_STARTED. */
  readonly errno: Errno | null;
  /** If it is truncated, this is the first part, or with keepLatestOutput the last. */
  readonly stdout: Data;
  readonly stderr: Data;
  readonly usage: Usage;
  /** How /work, /tmp and /dev/shm differ between its start and its end. Only if it is asked for. */
  readonly changes?: Change[];
  /** With trace, in the order in which they began. Without it, only a call that was denied. */
  readonly calls: TracedCall[];
  /** The trace reached a limit, and later calls are left out. */
  readonly callsTruncated: boolean;
  /** With findings or trace, in the order of their kinds. They stay whole when calls is cut. */
  readonly findings: Finding[];
  /** There may be more findings than are listed. */
  readonly findingsTruncated: boolean;
  /** For DENIED_CALL. It was not made. */
  readonly deniedCall: TracedCall | null;
  /** One for each of the command's faults, in order. */
  readonly faults: FaultReport[];
}

/** Of one command, with its descendants. */
export interface Usage {
  /** User and system time. */
  readonly cpuMs: number;
  readonly wallMs: number;
  /** The most memory that any one of its processes held. */
  readonly maxRssKb: Long;
}

export interface CommandInfo {
  readonly id: string;
  /** Its process, which leads a session of its own. 0 if none could be made. */
  readonly pid: number;
  readonly argv: string[];
  readonly running: boolean;
}

export type OutputStream =
  | 'STDOUT'
  | 'STDERR';

export interface OutputChunk {
  readonly stream: OutputStream;
  /** The bytes of both streams that came before it. To resume, subscribe with offset + data.size. */
  readonly offset: Long;
  /** How many bytes just before it this subscriber did not get, because keepLatestOutput had dropped them. */
  readonly missed: Long;
  /** A character that is split between chunks is whole in the text of the one that completes it. */
  readonly data: Data;
}

export type SignalScope =
  /** The command's own process. */
  | 'PROCESS'
  /** Its process group, as a terminal does. */
  | 'GROUP'
  /** It and every descendant. */
  | 'TREE';

export interface SandboxEnding {
  readonly sandbox: string;
  readonly labels: Label[];
  readonly reason: SandboxEndReason;
  /** It is persistent and has only stopped, so any use starts it again. */
  readonly kept: boolean;
  /** For people. The wording may change. */
  readonly message: string;
  /** In ISO 8601. */
  readonly endedAt: string;
}

export type SandboxEndReason =
  /** By destroySandbox, or as a throwaway. */
  | 'DESTROYED'
  /** Its time to live ran out or, if it was stopped, its keepSeconds. */
  | 'EXPIRED'
  /** Nobody used it for its idleSeconds. */
  | 'IDLE'
  /** The client that asked for it left before the response. */
  | 'ABANDONED'
  /** Its container died, or its host could not be reached. */
  | 'LOST'
  /** By stopSandbox, or because the server is stopping. */
  | 'STOPPED';

/** What differs from the subscription's previous event. */
export interface FileChanges {
  /** Sorted by path. `before` has no target, sha256 or content. */
  readonly changes: Change[];
  /** There were more, which will not be sent. Take a snapshot to catch up. */
  readonly truncated: boolean;
}

export interface PersistInput {
  /** How long it is kept while stopped. Left out: 604800. */
  readonly keepSeconds?: number;
  /** Started whenever the sandbox starts, as a dev server would be. */
  readonly start?: readonly CommandInput[];
}

export type SandboxState =
  | 'RUNNING'
  | 'STOPPED';

/** How a sandbox is kept. */
export interface Persistence {
  readonly keepSeconds: number;
  /** When its files were last saved, in ISO 8601. One that nothing has changed is not saved again. */
  readonly savedAt: string | null;
  /** Why the latest save failed or, for a stopped sandbox, why its last changes are lost. Normally null. */
  readonly saveError: string | null;
}

/** An address for HTTP and WebSockets to a port inside a sandbox. */
export interface Preview {
  readonly id: string;
  readonly port: number;
  /** An origin of its own, and a slash. Whoever knows it can use it, with no key. */
  readonly url: string;
}

export interface NetworkInput {
  /** Names such as `packages.example`, `*.mirror.example` or `git.example:22`. With no port: 80 and 443. */
  readonly allow: readonly string[];
}

/** What a sandbox has asked to reach. */
export interface Network {
  readonly allow: string[];
}

/** An attempt to reach outside. */
export interface OutboundConnection {
  readonly host: string;
  /** Null for a name that was refused when it was looked up. */
  readonly port: number | null;
  readonly allowed: boolean;
  readonly bytesSent: Long;
  readonly bytesReceived: Long;
  /** Why it was refused, failed or was cut off. */
  readonly problem: string | null;
}

/** Give exactly one of errno and maxBytes. Calls are counted once the dynamic loader has finished. */
export interface FaultInput {
  /** Covers its kernel variants: open matches openat, and fork matches clone. */
  readonly call: string;
  /** Only calls on this descriptor. */
  readonly fd?: number;
  /** Only calls on this file, by name or through a descriptor. A relative path starts at the command's cwd. */
  readonly path?: string;
  /** Only this match, counted from 1 over all of the command's processes. Left out: every match. */
  readonly nth?: number;
  /** The call is not made, and fails with this. */
  readonly errno?: Errno;
  /** The call is made with its count cut to this. */
  readonly maxBytes?: number;
}

/** Whose code made a call. Faults and deny apply to the program's alone. */
export type CallOrigin =
  /** The exec that starts the command. */
  | 'CALLBOX'
  /** The shell, under spareShell. */
  | 'SHELL'
  /** The dynamic loader, before the program's entry point. */
  | 'LOADER'
  /** A sanitizer or valgrind, for its own work. */
  | 'TOOL'
  | 'PROGRAM';

export interface SourceLocation {
  /** As the debug information has it: as a rule, an absolute path. */
  readonly file: string;
  readonly line: number;
  readonly function: string | null;
}

export interface TracedCall {
  readonly pid: number;
  /** The thread. A process's first has its pid. */
  readonly tid: number;
  /** The kernel's name for it, such as openat. */
  readonly call: string;
  /** Null if it never returned. */
  readonly ret: Long | null;
  readonly errno: Errno | null;
  /** One line in the style of strace. */
  readonly trace: string;
  /** A fault made it fail, or cut its count. */
  readonly injected: boolean;
  readonly origin: CallOrigin;
  /** The line of the program, not of a library, that led to the call. Null without debug information. Only if it is asked for. */
  readonly source?: SourceLocation | null;
}

export interface FaultReport {
  /** The calls that it matched. */
  readonly matched: number;
  /** Of those, the ones that it changed. */
  readonly injected: number;
}

export type FindingKind =
  /** A child that ended and was never waited for by its parent. */
  | 'ZOMBIE'
  /** A descendant still running when the command ended. */
  | 'SURVIVOR'
  /** A descriptor that the program opened and still held when it exited. */
  | 'FD_LEAK'
  /** A descriptor above 2 that stayed open across an exec. */
  | 'FD_INHERITED'
  /** A System V or POSIX IPC object that the command made and left. */
  | 'IPC_LEFT';

/** Something that a command left behind. */
export interface Finding {
  readonly kind: FindingKind;
  /** What was left, and the line of the call that made it. */
  readonly message: string;
  /** The zombie or the survivor, or the process that held the descriptor or made the object. */
  readonly pid: number;
  readonly fd: number | null;
  /** The descriptor's file, the process's program, or the file of a POSIX IPC object. */
  readonly path: string | null;
  /** The call that made the process, the descriptor or the object. It may lie beyond a cut in calls. */
  readonly cause: TracedCall | null;
}

export interface Step {
  /** The calls that were made, and are over, since the last Step. One that blocks is listed when it returns. */
  readonly made: TracedCall[];
  /** There were more than made can list. */
  readonly madeTruncated: boolean;
  /** For each stopped thread, the call that it is about to make. The one that has waited longest is first. */
  readonly stopped: TracedCall[];
  /** The calls that have begun and have not returned. */
  readonly blocked: TracedCall[];
  /** Once the command has ended. */
  readonly result: CommandResult | null;
}

export type ProcessState =
  /** Controlled, and waiting for a call to make. */
  | 'IDLE'
  /** Asleep in a call: see blockedIn. */
  | 'BLOCKED'
  | 'RUNNING'
  | 'STOPPED'
  /** It has ended, and its parent has not yet waited for it. */
  | 'ZOMBIE';

export interface ProcessInfo {
  readonly pid: number;
  /** 1 for a process from createProcess, and for an orphan. */
  readonly ppid: number;
  readonly children: number[];
  readonly pgid: number;
  readonly sid: number;
  /** The foreground group of its controlling terminal, or -1 if it has no terminal. */
  readonly foregroundPgid: number;
  readonly state: ProcessState;
  /** True while it takes calls; false after exec. */
  readonly controlled: boolean;
  /** The kernel's short name for it. */
  readonly name: string;
  /** Of the program that it runs. Empty while it is controlled. */
  readonly argv: string[];
  readonly blockedIn: BlockedIn | null;
  /** One for each of its threads that is asleep in a call: on what, and for whom. */
  readonly waits: Wait[];
  /** What wait will give for a zombie. */
  readonly exitStatus: WaitStatus | null;
  readonly uid: ProcessIds;
  readonly gid: ProcessIds;
  readonly groups: number[];
  /** Null for a zombie, as are cwd and root. */
  readonly umask: Mode | null;
  /** As seen from the sandbox's own root, whatever chroot has done. */
  readonly cwd: string | null;
  readonly root: string | null;
  readonly nice: number;
  readonly threads: number;
  readonly limits: ResourceLimit[];
  /** The signals that its RECORD handlers have caught, oldest first. */
  readonly signals: Signal[];
  /** The same, each with its siginfo. */
  readonly deliveries: SignalInfo[];
  readonly signalState: SignalState;
  /** Only if it is asked for. */
  readonly memoryMap?: Mapping[];
  readonly descriptors: Descriptor[];
}

export interface BlockedIn {
  readonly call: string;
  /** The descriptor that it waits on, for a call such as read or accept that waits on one. */
  readonly fd: number | null;
  /** For awaitCall. Null, like trace, for a call that a program made. */
  readonly id: string | null;
  readonly trace: string | null;
}

export interface Wait {
  /** The thread. A process's first thread has its pid. */
  readonly tid: number;
  /** The kernel's name for the call, such as wait4 for waitpid. */
  readonly call: string;
  /** The descriptors that it waits on. For poll, those among the first 1,024 entries; for select, those below 1,024. */
  readonly fds: number[];
  /** The FIFO, or the file under a lease, that it waits to open. */
  readonly path: string | null;
  /** The id of the System V queue or semaphore set that it waits on. */
  readonly ipcId: number | null;
  /** All of these must be met. Empty if it waits for no process, or if it is not known for which. */
  readonly needs: WaitNeed[];
  /** It needs only processes that can never go on either. A signal could still end the wait. */
  readonly deadlocked: boolean;
}

export interface WaitNeed {
  readonly action: WaitAction;
  /** Any one of these can do it. The waiting process is among them only if it has other threads, so the list is empty where it waits for itself. It is also empty for the OPEN actions, which any process can do. */
  readonly pids: number[];
  /** The one thread that can do it: a mutex's owner, or the thread that is being joined. */
  readonly tid: number | null;
}

export type WaitAction =
  /** Write to the pipe. The wait also ends once all have closed it. */
  | 'WRITE'
  /** Read from the pipe. The wait also ends once all have closed it. */
  | 'READ'
  /** Release a lock, a lease or a mutex. */
  | 'UNLOCK'
  | 'EXIT'
  /** Wake a futex, as signalling a condition variable or posting a semaphore does. */
  | 'WAKE'
  /** Open the FIFO for writing. */
  | 'OPEN_TO_WRITE'
  /** Open the FIFO for reading. */
  | 'OPEN_TO_READ';

export interface ProcessIds {
  readonly real: number;
  readonly effective: number;
  readonly saved: number;
}

/** -1 is no limit. */
export interface ResourceLimit {
  readonly resource: Resource;
  readonly soft: Long;
  readonly hard: Long;
}

export interface SignalState {
  /** Sent, and not yet delivered. */
  readonly pending: Signal[];
  readonly blocked: Signal[];
  readonly ignored: Signal[];
  /** Those that have a handler. */
  readonly caught: Signal[];
}

/** A range of a process's address space. */
export interface Mapping {
  readonly start: Long;
  /** The first address after it. */
  readonly end: Long;
  /** As in rw-. */
  readonly permissions: string;
  readonly shared: boolean;
  /** Where it starts in its file. */
  readonly offset: Long;
  /** A file, or a name such as [stack]. */
  readonly path: string | null;
}

export interface Descriptor {
  readonly fd: number;
  /** A path, or a name such as pipe:[1234]. */
  readonly target: string;
  readonly type: FileType;
  readonly inode: Long;
  readonly offset: Long;
  /** For a pipe or FIFO: the bytes that wait in it. Null while a splice holds a pipe's lock. */
  readonly unreadBytes: number | null;
  /** The description's access mode and status flags, and O_CLOEXEC if this descriptor has it. */
  readonly flags: OpenFlag[];
  /** Equal, within one list of processes, for descriptors that share an open file description. */
  readonly description: number;
  /** The other descriptors that do. */
  readonly sharedWith: DescriptorRef[];
}

export interface DescriptorRef {
  readonly pid: number;
  readonly fd: number;
}

export type LockKind =
  /** From F_SETLK or lockf. It belongs to a process. */
  | 'RECORD'
  /** From F_OFD_SETLK. */
  | 'OPEN_FILE_DESCRIPTION'
  | 'FLOCK'
  | 'LEASE';

export interface HeldLock {
  readonly kind: LockKind;
  readonly type: LockType;
  readonly path: string;
  readonly start: Long;
  /** The last byte, or null for however far the file grows. */
  readonly end: Long | null;
  /** The process that holds it, or the first of those that share it. */
  readonly pid: number;
  /** The descriptors through which it is held. */
  readonly holders: DescriptorRef[];
}

/** A root file system that sandboxes can be made from. */
export interface Image {
  /** The value for `image` in createSandbox. */
  readonly name: string;
  /** For an image of this tenant's, the server's image that it was made from. Null for one of those. */
  readonly base: string | null;
  /** Of all its files, without those of its base. Null where that was not recorded. */
  readonly sizeBytes: Long | null;
  /** In ISO 8601. Null where that was not recorded. */
  readonly createdAt: string | null;
}

export type IpcKind =
  | 'SYSV_QUEUE'
  | 'SYSV_SEMAPHORES'
  | 'SYSV_SHARED_MEMORY'
  | 'POSIX_QUEUE'
  /** A regular file in /dev/shm. */
  | 'POSIX_SHARED_MEMORY'
  /** One that a program made with sem_open. */
  | 'POSIX_SEMAPHORE';

/** Something that outlives the processes that use it. A field is null for the kinds that lack it. */
export interface IpcObject {
  readonly kind: IpcKind;
  /** Of a System V object. */
  readonly id: number | null;
  /** Of a System V object. It is 0 for IPC_PRIVATE, and for a segment that has been removed. */
  readonly key: number | null;
  /** Of a POSIX object, with its slash. */
  readonly name: string | null;
  readonly uid: Long;
  readonly gid: Long;
  readonly mode: Mode;
  /** The bytes of shared memory, or of the messages in a queue. */
  readonly size: Long | null;
  /** How many are in a System V queue. For a POSIX queue, call mq_getattr. */
  readonly messages: Long | null;
  /** How many are in a set. */
  readonly semaphores: Long | null;
  /** The value of a POSIX semaphore, or those of the first 32 of a set. */
  readonly values: number[] | null;
  /** How many times a System V segment is attached. */
  readonly attachments: Long | null;
  /** The segment has had IPC_RMID, and goes at its last shmdt. */
  readonly removed: boolean | null;
  /** The process that mq_notify has registered with a POSIX queue. */
  readonly notifyPid: number | null;
}

export interface Socket {
  /** 0 for a connection that has not been accepted yet, or has been closed. */
  readonly inode: Long;
  readonly domain: SocketDomain | null;
  readonly type: SocketType | null;
  readonly state: SocketState | null;
  /** Null for an Internet socket that has no port yet. */
  readonly local: SocketAddress | null;
  readonly peer: SocketAddress | null;
  /** Received and not yet read. For UDP, with the kernel's overhead; for a Unix datagram socket, the next datagram alone. Null for listeners. */
  readonly receiveQueueBytes: Long | null;
  /** Sent and not yet acknowledged; for a Unix socket, not yet read, with the kernel's overhead. Null for listeners. */
  readonly sendQueueBytes: Long | null;
  /** For a TCP listener: how many connections wait for accept. */
  readonly pendingConnections: number | null;
  readonly descriptors: DescriptorRef[];
}

/** Whom a key belongs to. */
export interface Tenant {
  readonly name: string;
  readonly quotas: Quotas;
  readonly usage: QuotaUsage;
  /** From one day to another, both included, written as 2027-01-31 and in UTC. Left out: no bound. Only if it is asked for. */
  readonly totals?: TenantTotals;
}

/** What a tenant's sandboxes have used, those of grading included. */
export interface TenantTotals {
  /** How often a sandbox has started. */
  readonly starts: Long;
  /** The time that they ran, added up. */
  readonly runningSeconds: number;
  /** Each one's time, multiplied by its limits.memoryMb. */
  readonly memoryMbSeconds: number;
  /** Each one's time, multiplied by its limits.cpus. */
  readonly cpuLimitSeconds: number;
  /** The CPU time that their processes used, without that of grading. */
  readonly cpuSeconds: number;
}

export interface Quotas {
  /** Sandboxes that are alive or waiting to start. */
  readonly sandboxes: number;
  /** The sum of limits.memoryMb over those sandboxes. */
  readonly memoryMb: number;
  /** The longest time to live that may be asked for. */
  readonly ttlSeconds: number;
  /** HTTP requests and WebSocket operations, over all keys and tokens. */
  readonly requestsPerSecond: number;
  /** What the server keeps on disk for the tenant. */
  readonly storedMb: number;
  /** Sandboxes that were created with persist, running or stopped. */
  readonly persistentSandboxes: number;
}

/** What counts against the quotas now. */
export interface QuotaUsage {
  readonly sandboxes: number;
  readonly memoryMb: number;
  readonly storedBytes: Long;
  readonly persistentSandboxes: number;
}

/** A stand-in for a key, which works inside one sandbox and can do nothing else. */
export interface SandboxToken {
  /** Sent like a key: "Authorization: Bearer TOKEN". */
  readonly token: string;
  readonly sandbox: string;
  /** In ISO 8601. */
  readonly expiresAt: string;
}

export type ClusterNodeState =
  | 'UP'
  /** It has been told to stop, and takes no new work. */
  | 'DRAINING'
  | 'LOST'
  | 'STOPPED';

/** One run of one server of a cluster. Its figures may be two seconds old. */
export interface ClusterNode {
  readonly id: string;
  /** Where the other nodes reach it. */
  readonly url: string;
  readonly state: ClusterNodeState;
  /** Those of grading included. */
  readonly sandboxes: number;
  /** How many more it has room for. */
  readonly free: number;
}

/** A file of an assignment or of a submission. */
export interface GradingFileInput {
  /** Relative, with "/" between its names. */
  readonly path: string;
  readonly data: Bytes;
  /** Left out: 0755 for a script or a program, and otherwise 0644. */
  readonly mode?: Mode;
}

/** Whom a submission is shown to. A student's view has only the released tests, and counts only those. */
export type SubmissionView =
  | 'INSTRUCTOR'
  | 'STUDENT'
  | 'STUDENT_AFTER_DUE_DATE'
  | 'STUDENT_AFTER_PUBLISHED';

export type TestVisibility =
  | 'VISIBLE'
  | 'HIDDEN'
  | 'AFTER_DUE_DATE'
  | 'AFTER_PUBLISHED';

/** It never changes. To correct one, store another. */
export interface Assignment {
  readonly id: string;
  readonly name: string;
  /** In ISO 8601. */
  readonly createdAt: string;
  /** The deadline in ISO 8601, if it has one. */
  readonly due: string | null;
  /** Hidden ones too. */
  readonly tests: AssignmentTest[];
  /** Oldest first. Only if it is asked for. */
  readonly submissions?: Submission[];
}

export interface AssignmentTest {
  readonly name: string;
  readonly maxScore: number;
  /** The points of an extra credit test, whose maxScore is 0. */
  readonly extraCredit: number | null;
  /** The points that are taken off if it fails. */
  readonly penalty: number | null;
  readonly visibility: TestVisibility;
}

export type SubmissionState =
  | 'QUEUED'
  /** It goes back to QUEUED if its server stops. */
  | 'GRADING'
  | 'DONE';

export interface Submission {
  readonly id: string;
  readonly assignment: string;
  readonly name: string;
  readonly state: SubmissionState;
  /** What it waits for while it can have no sandbox, such as "room in the quota sandboxes". */
  readonly waitingFor: string | null;
  /** In ISO 8601. */
  readonly submittedAt: string;
  readonly finishedAt: string | null;
  /** How far it has come. */
  readonly tests: TestProgress[];
  /** Null until it is DONE. */
  readonly result: SubmissionResult | null;
  /** As a student sent them by their link. Null for what was submitted with a key. Only if it is asked for. */
  readonly files?: SubmittedFile[] | null;
}

export type TestStatus =
  | 'PASSED'
  | 'FAILED'
  | 'SKIPPED'
  /** A fault of the grader's, and not of the student's. */
  | 'ERROR';

export interface TestProgress {
  readonly name: string;
  /** Null until it has ended. */
  readonly status: TestStatus | null;
}

export type SubmissionStatus =
  | 'GRADED'
  | 'BUILD_FAILED'
  | 'MISSING_FILES'
  | 'UNREADABLE'
  /** A fault of the grader's, and not of the student's. See retrySubmission. */
  | 'ERROR';

export interface SubmissionResult {
  readonly status: SubmissionStatus;
  /** After lateness and adjustments. Null for ERROR, unless an adjustment gives a score. */
  readonly score: number | null;
  readonly maxScore: number;
  /** Null if there is no deadline. */
  readonly lateness: Lateness | null;
  /** Those that were given to scoreSubmission. */
  readonly adjustments: Adjustment[];
  /** Why its status is not GRADED. Otherwise empty. */
  readonly message: string;
  /** What was adjusted in its files, and how it was built if the assignment gives no build. */
  readonly notes: string[];
  readonly build: GradedRun | null;
  readonly tests: TestResult[];
}

/** How a submission stands to its deadline. The times are ISO 8601, in the assignment's time zone. */
export interface Lateness {
  /** After any extension. */
  readonly due: string;
  readonly submittedAt: string;
  /** Each 24 hours that have begun since it was due. 0 if it was on time. */
  readonly days: number;
  /** The share of the tests' score that is taken off. */
  readonly percent: number;
  readonly points: number;
}

/** An instructor's decision about one submission. A time with no offset is in the assignment's time zone. */
export interface AdjustmentInput {
  /** Added to the score. */
  readonly points?: number;
  /** Replaces the score of the tests and any late penalty. */
  readonly score?: number;
  /** The student's own deadline. */
  readonly due?: string;
  /** Replaces the time at which the server accepted it. */
  readonly submittedAt?: string;
  /** Shown to the student. Up to 2,000 characters are kept. */
  readonly reason?: string;
}

export interface Adjustment {
  /** Added to the score. */
  readonly points: number | null;
  /** Replaces the score of the tests and any late penalty. */
  readonly score: number | null;
  /** The student's own deadline. */
  readonly due: string | null;
  /** Replaces the time at which the server accepted it. */
  readonly submittedAt: string | null;
  readonly reason: string;
}

export type CaseStatus =
  | 'PASSED'
  | 'FAILED'
  | 'SKIPPED'
  /** It was expected, and never reported. */
  | 'MISSING';

/** One case in a test framework's report. */
export interface CaseResult {
  readonly name: string;
  readonly status: CaseStatus;
  readonly message: string;
}

export interface TestResult {
  readonly name: string;
  /** FAILED for a test that earned only part of its points. */
  readonly status: TestStatus;
  /** Negative after a penalty. Null for ERROR. */
  readonly score: number | null;
  readonly maxScore: number;
  /** The points of an extra credit test, whose maxScore is 0. */
  readonly extraCredit: number | null;
  /** The points that are taken off if it fails. */
  readonly penalty: number | null;
  readonly visibility: TestVisibility;
  /** For a test that passed it is empty, or a checker's message. */
  readonly message: string;
  /** Empty unless the test has cases. */
  readonly cases: CaseResult[];
  /** This and what follows are only for a test that failed. */
  readonly hint: string | null;
  readonly problems: TestProblem[];
  readonly runs: GradedRun[];
  readonly changes: GradedChange[];
  /** The calls that matter. "..." stands for those that are left out. */
  readonly trace: string[];
}

export type ExpectedRelation =
  | 'EQUALS'
  | 'CONTAINS'
  | 'LACKS'
  | 'MATCHES';

/** One way in which a test failed. */
export interface TestProblem {
  readonly message: string;
  /** How actual should have stood to expected. All three are null unless bytes were compared. */
  readonly relation: ExpectedRelation | null;
  readonly expected: Excerpt | null;
  readonly actual: Excerpt | null;
  /** For a file that was there when the test began: what it held then. */
  readonly before: Excerpt | null;
}

/** A few KiB of something that may be larger. */
export interface Excerpt {
  readonly data: Data;
  /** Where it starts in the whole. */
  readonly offset: Long;
  readonly wholeSize: Long;
  /** Where the whole first differs from what it was compared with. */
  readonly difference: Long | null;
}

/** A program that the build or a test ran. */
export interface GradedRun {
  readonly command: string;
  /** How it ended, as a sentence. */
  readonly ending: string;
  readonly stdin: Excerpt | null;
  readonly stdout: Excerpt;
  readonly stderr: Excerpt;
}

export interface GradedChange {
  readonly kind: ChangeKind;
  readonly path: string;
  /** Such as "file, 12 bytes, mode 0644". Null for DELETED. */
  readonly now: string | null;
}

/** A row of the roster. Each text is one line of up to 200 characters. */
export interface StudentInput {
  /** A link and its attempts belong to this id. */
  readonly id: string;
  readonly name?: string;
  readonly email?: string;
}

/** An assignment that students submit to by their links. Their attempts meet only its visible tests. */
export interface Publication {
  readonly id: string;
  /** No other publication of this tenant has the same. */
  readonly name: string;
  /** The one that new attempts are tested with. */
  readonly assignment: string;
  /** For each student. With 0 it is closed, and 1,000 is shown to students as no limit. */
  readonly maxAttempts: number;
  /** In ISO 8601. */
  readonly createdAt: string;
  /** In the order of their ids. Only if it is asked for. */
  readonly students?: PublishedStudent[];
}

export type LinkState =
  /** None has been issued yet. */
  | 'NONE'
  | 'ACTIVE'
  | 'WITHDRAWN';

export interface PublishedStudent {
  /** As on the roster. */
  readonly id: string;
  readonly name: string | null;
  readonly email: string | null;
  readonly link: LinkState;
  /** The SHA-256 of the active link's token, in hex. It tells whether a token that you kept still works. */
  readonly tokenHash: string | null;
  /** All attempts but those whose status is ERROR. */
  readonly attemptsUsed: number;
  /** Oldest first. One that the student replaced while it was QUEUED is DONE with no result. */
  readonly attempts: Submission[];
}

/** The student's link is the server's address, then "/submit#", then the token. */
export interface StudentLink {
  readonly student: string;
  /** It is stored hashed, so it cannot be shown again. */
  readonly token: string;
}

export interface SubmittedFile {
  readonly path: string;
  readonly data: Data;
}

/** The files of a sandbox's /work, /tmp and /dev/shm, kept by the server until it is deleted. */
export interface Checkpoint {
  readonly id: string;
  /** A label, which need not be unique. */
  readonly name: string | null;
  /** In ISO 8601. */
  readonly createdAt: string;
  /** That of the sandbox that was saved. Null for an import. */
  readonly image: string | null;
  /** That sandbox's user. Null for an import, and for one that an older server saved. */
  readonly uid: number | null;
  readonly gid: number | null;
  /** How many files, folders, links and FIFOs it has. */
  readonly files: number;
  /** The size of its files without their holes, whether or not other checkpoints share them. */
  readonly bytes: Long;
}

export interface CheckpointComparison {
  /** Sorted by the bytes of each path. */
  readonly changes: Change[];
  /** There are more than were listed. */
  readonly truncated: boolean;
}

/** Why a call failed. */
export type Errno =
  /** Operation not permitted */
  | 'EPERM'
  /** No such file or directory */
  | 'ENOENT'
  /** No such process */
  | 'ESRCH'
  /** Interrupted system call */
  | 'EINTR'
  /** Input/output error */
  | 'EIO'
  /** No such device or address */
  | 'ENXIO'
  /** Argument list too long */
  | 'E2BIG'
  /** Exec format error */
  | 'ENOEXEC'
  /** Bad file descriptor */
  | 'EBADF'
  /** No child processes */
  | 'ECHILD'
  /** Resource temporarily unavailable */
  | 'EAGAIN'
  /** Cannot allocate memory */
  | 'ENOMEM'
  /** Permission denied */
  | 'EACCES'
  /** Bad address */
  | 'EFAULT'
  /** Block device required */
  | 'ENOTBLK'
  /** Device or resource busy */
  | 'EBUSY'
  /** File exists */
  | 'EEXIST'
  /** Invalid cross-device link */
  | 'EXDEV'
  /** No such device */
  | 'ENODEV'
  /** Not a directory */
  | 'ENOTDIR'
  /** Is a directory */
  | 'EISDIR'
  /** Invalid argument */
  | 'EINVAL'
  /** Too many open files in system */
  | 'ENFILE'
  /** Too many open files */
  | 'EMFILE'
  /** Inappropriate ioctl for device */
  | 'ENOTTY'
  /** Text file busy */
  | 'ETXTBSY'
  /** File too large */
  | 'EFBIG'
  /** No space left on device */
  | 'ENOSPC'
  /** Illegal seek */
  | 'ESPIPE'
  /** Read-only file system */
  | 'EROFS'
  /** Too many links */
  | 'EMLINK'
  /** Broken pipe */
  | 'EPIPE'
  /** Numerical argument out of domain */
  | 'EDOM'
  /** Numerical result out of range */
  | 'ERANGE'
  /** Resource deadlock avoided */
  | 'EDEADLK'
  /** File name too long */
  | 'ENAMETOOLONG'
  /** No locks available */
  | 'ENOLCK'
  /** Function not implemented */
  | 'ENOSYS'
  /** Directory not empty */
  | 'ENOTEMPTY'
  /** Too many levels of symbolic links */
  | 'ELOOP'
  /** No message of desired type */
  | 'ENOMSG'
  /** Identifier removed */
  | 'EIDRM'
  /** Channel number out of range */
  | 'ECHRNG'
  /** Level 2 not synchronized */
  | 'EL2NSYNC'
  /** Level 3 halted */
  | 'EL3HLT'
  /** Level 3 reset */
  | 'EL3RST'
  /** Link number out of range */
  | 'ELNRNG'
  /** Protocol driver not attached */
  | 'EUNATCH'
  /** No CSI structure available */
  | 'ENOCSI'
  /** Level 2 halted */
  | 'EL2HLT'
  /** Invalid exchange */
  | 'EBADE'
  /** Invalid request descriptor */
  | 'EBADR'
  /** Exchange full */
  | 'EXFULL'
  /** No anode */
  | 'ENOANO'
  /** Invalid request code */
  | 'EBADRQC'
  /** Invalid slot */
  | 'EBADSLT'
  /** Bad font file format */
  | 'EBFONT'
  /** Device not a stream */
  | 'ENOSTR'
  /** No data available */
  | 'ENODATA'
  /** Timer expired */
  | 'ETIME'
  /** Out of streams resources */
  | 'ENOSR'
  /** Machine is not on the network */
  | 'ENONET'
  /** Package not installed */
  | 'ENOPKG'
  /** Object is remote */
  | 'EREMOTE'
  /** Link has been severed */
  | 'ENOLINK'
  /** Advertise error */
  | 'EADV'
  /** Srmount error */
  | 'ESRMNT'
  /** Communication error on send */
  | 'ECOMM'
  /** Protocol error */
  | 'EPROTO'
  /** Multihop attempted */
  | 'EMULTIHOP'
  /** RFS specific error */
  | 'EDOTDOT'
  /** Bad message */
  | 'EBADMSG'
  /** Value too large for defined data type */
  | 'EOVERFLOW'
  /** Name not unique on network */
  | 'ENOTUNIQ'
  /** File descriptor in bad state */
  | 'EBADFD'
  /** Remote address changed */
  | 'EREMCHG'
  /** Can not access a needed shared library */
  | 'ELIBACC'
  /** Accessing a corrupted shared library */
  | 'ELIBBAD'
  /** .lib section in a.out corrupted */
  | 'ELIBSCN'
  /** Attempting to link in too many shared libraries */
  | 'ELIBMAX'
  /** Cannot exec a shared library directly */
  | 'ELIBEXEC'
  /** Invalid or incomplete multibyte or wide character */
  | 'EILSEQ'
  /** Interrupted system call should be restarted */
  | 'ERESTART'
  /** Streams pipe error */
  | 'ESTRPIPE'
  /** Too many users */
  | 'EUSERS'
  /** Socket operation on non-socket */
  | 'ENOTSOCK'
  /** Destination address required */
  | 'EDESTADDRREQ'
  /** Message too long */
  | 'EMSGSIZE'
  /** Protocol wrong type for socket */
  | 'EPROTOTYPE'
  /** Protocol not available */
  | 'ENOPROTOOPT'
  /** Protocol not supported */
  | 'EPROTONOSUPPORT'
  /** Socket type not supported */
  | 'ESOCKTNOSUPPORT'
  /** Operation not supported */
  | 'EOPNOTSUPP'
  /** Protocol family not supported */
  | 'EPFNOSUPPORT'
  /** Address family not supported by protocol */
  | 'EAFNOSUPPORT'
  /** Address already in use */
  | 'EADDRINUSE'
  /** Cannot assign requested address */
  | 'EADDRNOTAVAIL'
  /** Network is down */
  | 'ENETDOWN'
  /** Network is unreachable */
  | 'ENETUNREACH'
  /** Network dropped connection on reset */
  | 'ENETRESET'
  /** Software caused connection abort */
  | 'ECONNABORTED'
  /** Connection reset by peer */
  | 'ECONNRESET'
  /** No buffer space available */
  | 'ENOBUFS'
  /** Transport endpoint is already connected */
  | 'EISCONN'
  /** Transport endpoint is not connected */
  | 'ENOTCONN'
  /** Cannot send after transport endpoint shutdown */
  | 'ESHUTDOWN'
  /** Too many references: cannot splice */
  | 'ETOOMANYREFS'
  /** Connection timed out */
  | 'ETIMEDOUT'
  /** Connection refused */
  | 'ECONNREFUSED'
  /** Host is down */
  | 'EHOSTDOWN'
  /** No route to host */
  | 'EHOSTUNREACH'
  /** Operation already in progress */
  | 'EALREADY'
  /** Operation now in progress */
  | 'EINPROGRESS'
  /** Stale file handle */
  | 'ESTALE'
  /** Structure needs cleaning */
  | 'EUCLEAN'
  /** Not a XENIX named type file */
  | 'ENOTNAM'
  /** No XENIX semaphores available */
  | 'ENAVAIL'
  /** Is a named type file */
  | 'EISNAM'
  /** Remote I/O error */
  | 'EREMOTEIO'
  /** Disk quota exceeded */
  | 'EDQUOT'
  /** No medium found */
  | 'ENOMEDIUM'
  /** Wrong medium type */
  | 'EMEDIUMTYPE'
  /** Operation canceled */
  | 'ECANCELED'
  /** Required key not available */
  | 'ENOKEY'
  /** Key has expired */
  | 'EKEYEXPIRED'
  /** Key has been revoked */
  | 'EKEYREVOKED'
  /** Key was rejected by service */
  | 'EKEYREJECTED'
  /** Owner died */
  | 'EOWNERDEAD'
  /** State not recoverable */
  | 'ENOTRECOVERABLE'
  /** Operation not possible due to RF-kill */
  | 'ERFKILL'
  /** Memory page has hardware error */
  | 'EHWPOISON';

/** How a file is opened, and the status flags of an open file description. */
export type OpenFlag =
  /** For reading only. */
  | 'O_RDONLY'
  /** For writing only. */
  | 'O_WRONLY'
  /** For both. */
  | 'O_RDWR'
  /** Make the file if it is absent. */
  | 'O_CREAT'
  /** With O_CREAT, fail if the name is taken. */
  | 'O_EXCL'
  /** A terminal does not become the controlling one. */
  | 'O_NOCTTY'
  /** Empty the file. */
  | 'O_TRUNC'
  /** Every write goes to the end. */
  | 'O_APPEND'
  /** Fail with EAGAIN instead of waiting. */
  | 'O_NONBLOCK'
  /** A write returns once its data is stored. */
  | 'O_DSYNC'
  /** A write returns once its data and metadata are stored. */
  | 'O_SYNC'
  /** Bypass the page cache. On a pipe, keep writes apart as packets. */
  | 'O_DIRECT'
  /** Offsets have 64 bits. The kernel adds it to every open. */
  | 'O_LARGEFILE'
  /** Fail if the last component is a symbolic link. */
  | 'O_NOFOLLOW'
  /** Reads leave the access time alone. */
  | 'O_NOATIME'
  /** Close the descriptor at exec. */
  | 'O_CLOEXEC'
  /** Only refer to the file, with no reading or writing. */
  | 'O_PATH'
  /** Make a file with no name in this directory. */
  | 'O_TMPFILE'
  /** Fail unless it is a directory. */
  | 'O_DIRECTORY'
  /** Signal the owner when input or output becomes possible. */
  | 'O_ASYNC'
  /** Another name for O_NONBLOCK. */
  | 'O_NDELAY'
  /** Another name for O_SYNC. */
  | 'O_RSYNC'
  /** Another name for O_SYNC. */
  | 'O_FSYNC';

/** Options of close_range. */
export type CloseRangeFlag =
  /** First take a private copy of the descriptor table. */
  | 'CLOSE_RANGE_UNSHARE'
  /** Mark them close-on-exec instead of closing them. */
  | 'CLOSE_RANGE_CLOEXEC';

/** Where a path may lead. */
export type ResolveFlag =
  /** Fail with EXDEV if it crosses a mount point. */
  | 'RESOLVE_NO_XDEV'
  /** Fail with ELOOP at a link such as /proc/self/fd/3. */
  | 'RESOLVE_NO_MAGICLINKS'
  /** Fail with ELOOP at any symbolic link. */
  | 'RESOLVE_NO_SYMLINKS'
  /** Fail with EXDEV if it leaves dirFd, or is absolute. */
  | 'RESOLVE_BENEATH'
  /** Treat dirFd as the root, as if after chroot. */
  | 'RESOLVE_IN_ROOT'
  /** Fail with EAGAIN unless all of it is in the kernel's cache. */
  | 'RESOLVE_CACHED';

/** The bytes of a read, taken as records. Select the field for the kind of descriptor that was read: each is null if the bytes cannot be that. A list stops at 4096 records. */
export interface Decoded {
  /** An eventfd's counter, or how often a timerfd has expired. */
  readonly counter: Long | null;
  /** What an inotify descriptor gave. */
  readonly inotifyEvents: InotifyEvent[] | null;
  /** What a signalfd gave. */
  readonly signals: SignalInfo[] | null;
}

/** One thing that happened to a file. */
export interface InotifyEvent {
  /** What inotify_add_watch returned. */
  readonly watch: number;
  /** What happened. */
  readonly mask: InotifyFlag[];
  /** The same in both halves of a rename, and otherwise 0. */
  readonly cookie: Long;
  /** The name in a watched directory. Null for the watched file itself. */
  readonly name: string | null;
  /** Its exact bytes. */
  readonly nameBytes: Uint8Array | null;
}

/** What a watch reports, and how it is set up. */
export type InotifyFlag =
  /** A file was read. */
  | 'IN_ACCESS'
  /** A file was written or truncated. */
  | 'IN_MODIFY'
  /** Its mode, owner, times or link count changed. */
  | 'IN_ATTRIB'
  /** It was closed, having been open for writing. */
  | 'IN_CLOSE_WRITE'
  /** It was closed, not having been open for writing. */
  | 'IN_CLOSE_NOWRITE'
  /** It was opened. */
  | 'IN_OPEN'
  /** A name in the directory was renamed away. */
  | 'IN_MOVED_FROM'
  /** A name arrived in the directory by a rename. */
  | 'IN_MOVED_TO'
  /** A name was made in the directory. */
  | 'IN_CREATE'
  /** A name was removed from the directory. */
  | 'IN_DELETE'
  /** The watched file is gone. */
  | 'IN_DELETE_SELF'
  /** The watched file was renamed. */
  | 'IN_MOVE_SELF'
  /** Both kinds of close. */
  | 'IN_CLOSE'
  /** Both halves of a rename. */
  | 'IN_MOVE'
  /** All of the above. */
  | 'IN_ALL_EVENTS'
  /** Reported: its file system was unmounted. */
  | 'IN_UNMOUNT'
  /** Reported: events were lost. */
  | 'IN_Q_OVERFLOW'
  /** Reported: the watch has ended. */
  | 'IN_IGNORED'
  /** Reported: the event is about a directory. */
  | 'IN_ISDIR'
  /** Fail unless the path is a directory. */
  | 'IN_ONLYDIR'
  /** Watch a symbolic link itself. */
  | 'IN_DONT_FOLLOW'
  /** Say no more of a file once it is unlinked from the directory. */
  | 'IN_EXCL_UNLINK'
  /** Fail if the file is already watched. */
  | 'IN_MASK_CREATE'
  /** Add to the mask of an existing watch. */
  | 'IN_MASK_ADD'
  /** End the watch after one event. */
  | 'IN_ONESHOT';

/** What comes with a signal. The fields that do not apply to its code are null. */
export interface SignalInfo {
  /** The signal. */
  readonly signal: Signal | null;
  /** Why it was sent. Null for a code with no name. */
  readonly code: SignalCode | null;
  /** The code as a number. */
  readonly rawCode: number;
  /** The sender, or for SIGCHLD the child. */
  readonly pid: number | null;
  /** That process's real user. */
  readonly uid: Long | null;
  /** For SIGCHLD: the child's exit code, or the number of its signal. */
  readonly status: number | null;
  /** For SIGCHLD: what ended, stopped or continued it. */
  readonly statusSignal: Signal | null;
  /** The number given to sigqueue, timer_create or mq_notify. */
  readonly value: number | null;
  /** The timer that expired. */
  readonly timerId: number | null;
  /** How many more times it expired while the signal was pending. */
  readonly overrun: number | null;
  /** The descriptor's events, as the bits of poll. */
  readonly band: Long | null;
  /** The descriptor that became ready. */
  readonly fd: number | null;
  /** Where the fault was. */
  readonly address: Long | null;
}

/** A signal. SIGRTMIN_1 is SIGRTMIN + 1 as C programs count, and so on. SIGCANCEL and SIGSETXID are the 2 below SIGRTMIN that glibc keeps for threads. */
export type Signal =
  | 'SIGHUP'
  | 'SIGINT'
  | 'SIGQUIT'
  | 'SIGILL'
  | 'SIGTRAP'
  | 'SIGABRT'
  | 'SIGBUS'
  | 'SIGFPE'
  | 'SIGKILL'
  | 'SIGUSR1'
  | 'SIGSEGV'
  | 'SIGUSR2'
  | 'SIGPIPE'
  | 'SIGALRM'
  | 'SIGTERM'
  | 'SIGSTKFLT'
  | 'SIGCHLD'
  | 'SIGCONT'
  | 'SIGSTOP'
  | 'SIGTSTP'
  | 'SIGTTIN'
  | 'SIGTTOU'
  | 'SIGURG'
  | 'SIGXCPU'
  | 'SIGXFSZ'
  | 'SIGVTALRM'
  | 'SIGPROF'
  | 'SIGWINCH'
  | 'SIGIO'
  | 'SIGPWR'
  | 'SIGSYS'
  | 'SIGCANCEL'
  | 'SIGSETXID'
  | 'SIGRTMIN'
  | 'SIGRTMIN_1'
  | 'SIGRTMIN_2'
  | 'SIGRTMIN_3'
  | 'SIGRTMIN_4'
  | 'SIGRTMIN_5'
  | 'SIGRTMIN_6'
  | 'SIGRTMIN_7'
  | 'SIGRTMIN_8'
  | 'SIGRTMIN_9'
  | 'SIGRTMIN_10'
  | 'SIGRTMIN_11'
  | 'SIGRTMIN_12'
  | 'SIGRTMIN_13'
  | 'SIGRTMIN_14'
  | 'SIGRTMIN_15'
  | 'SIGRTMIN_16'
  | 'SIGRTMIN_17'
  | 'SIGRTMIN_18'
  | 'SIGRTMIN_19'
  | 'SIGRTMIN_20'
  | 'SIGRTMIN_21'
  | 'SIGRTMIN_22'
  | 'SIGRTMIN_23'
  | 'SIGRTMIN_24'
  | 'SIGRTMIN_25'
  | 'SIGRTMIN_26'
  | 'SIGRTMIN_27'
  | 'SIGRTMIN_28'
  | 'SIGRTMIN_29'
  | 'SIGRTMAX';

/** Why a signal was sent. */
export type SignalCode =
  /** By kill, or by the kernel on behalf of a call, as SIGPIPE is. */
  | 'SI_USER'
  /** By the kernel. */
  | 'SI_KERNEL'
  /** By sigqueue. */
  | 'SI_QUEUE'
  /** A timer from timer_create expired. */
  | 'SI_TIMER'
  /** A message reached an empty POSIX queue. */
  | 'SI_MESGQ'
  /** Asynchronous input or output finished. */
  | 'SI_ASYNCIO'
  /** A descriptor became ready. */
  | 'SI_SIGIO'
  /** By raise, or to one thread. */
  | 'SI_TKILL'
  /** The child exited. */
  | 'CLD_EXITED'
  /** A signal ended the child. */
  | 'CLD_KILLED'
  /** A signal ended the child, with a core dump. */
  | 'CLD_DUMPED'
  /** A traced child stopped. */
  | 'CLD_TRAPPED'
  /** The child stopped. */
  | 'CLD_STOPPED'
  /** The stopped child continued. */
  | 'CLD_CONTINUED'
  | 'POLL_IN'
  | 'POLL_OUT'
  | 'POLL_MSG'
  | 'POLL_ERR'
  | 'POLL_PRI'
  | 'POLL_HUP'
  | 'SEGV_MAPERR'
  | 'SEGV_ACCERR'
  | 'SEGV_BNDERR'
  | 'SEGV_PKUERR'
  | 'BUS_ADRALN'
  | 'BUS_ADRERR'
  | 'BUS_OBJERR'
  | 'BUS_MCEERR_AR'
  | 'BUS_MCEERR_AO'
  | 'ILL_ILLOPC'
  | 'ILL_ILLOPN'
  | 'ILL_ILLADR'
  | 'ILL_ILLTRP'
  | 'ILL_PRVOPC'
  | 'ILL_PRVREG'
  | 'ILL_COPROC'
  | 'ILL_BADSTK'
  | 'FPE_INTDIV'
  | 'FPE_INTOVF'
  | 'FPE_FLTDIV'
  | 'FPE_FLTOVF'
  | 'FPE_FLTUND'
  | 'FPE_FLTRES'
  | 'FPE_FLTINV'
  | 'FPE_FLTSUB'
  | 'TRAP_BRKPT'
  | 'TRAP_TRACE'
  | 'TRAP_BRANCH'
  | 'TRAP_HWBKPT';

/** Options for a single preadv or pwritev. */
export type TransferFlag =
  /** Poll the device. */
  | 'RWF_HIPRI'
  /** As O_DSYNC. */
  | 'RWF_DSYNC'
  /** As O_SYNC. */
  | 'RWF_SYNC'
  /** Fail with EAGAIN instead of waiting. */
  | 'RWF_NOWAIT'
  /** As O_APPEND. */
  | 'RWF_APPEND'
  /** Write at the offset in spite of O_APPEND. From Linux 6.9 on. */
  | 'RWF_NOAPPEND';

/** What an offset is counted from. */
export type Whence =
  /** The start of the file. */
  | 'SEEK_SET'
  /** The current offset. */
  | 'SEEK_CUR'
  /** The end of the file. */
  | 'SEEK_END'
  /** The first data at or after the offset. */
  | 'SEEK_DATA'
  /** The first hole at or after the offset. */
  | 'SEEK_HOLE';

/** Options of splice and tee. */
export type SpliceFlag =
  /** Ignored. */
  | 'SPLICE_F_MOVE'
  /** Fail with EAGAIN instead of waiting for a pipe. */
  | 'SPLICE_F_NONBLOCK'
  /** More is coming, as MSG_MORE tells a socket. */
  | 'SPLICE_F_MORE'
  /** Ignored. */
  | 'SPLICE_F_GIFT';

/** What fcntl does. */
export type FcntlCommand =
  /** Copy the descriptor to the lowest free number from `arg` up. */
  | 'F_DUPFD'
  /** The same, with close-on-exec set on the copy. */
  | 'F_DUPFD_CLOEXEC'
  /** Get the descriptor flags. `flags` has O_CLOEXEC when FD_CLOEXEC is set. */
  | 'F_GETFD'
  /** Set them, from `arg` (1 is FD_CLOEXEC) or from `flags: [O_CLOEXEC]`. */
  | 'F_SETFD'
  /** Get the access mode and status flags, as `flags`. */
  | 'F_GETFL'
  /** Set the status flags, from `flags` or `arg`. */
  | 'F_SETFL'
  /** Find a record lock that is in the way of `lock`. */
  | 'F_GETLK'
  /** Take or release a record lock for the process, or fail with EAGAIN. */
  | 'F_SETLK'
  /** The same, waiting if need be. */
  | 'F_SETLKW'
  /** As F_GETLK, on behalf of the open file description. */
  | 'F_OFD_GETLK'
  /** As F_SETLK, on behalf of the open file description. */
  | 'F_OFD_SETLK'
  /** As F_SETLKW, on behalf of the open file description. */
  | 'F_OFD_SETLKW'
  /** Get who receives SIGIO and SIGURG: a pid, or a negated process group. */
  | 'F_GETOWN'
  /** Set that, from `arg` or `pid`. */
  | 'F_SETOWN'
  /** Get it as `owner`. */
  | 'F_GETOWN_EX'
  /** Set it from `owner`. */
  | 'F_SETOWN_EX'
  /** Get the user ids of whoever set it, as `ownerUids`. Some kernels lack it. */
  | 'F_GETOWNER_UIDS'
  /** Get the signal that is sent in place of SIGIO, as `signal`. */
  | 'F_GETSIG'
  /** Set it, from `signal` or `arg`. With neither, go back to SIGIO. */
  | 'F_SETSIG'
  /** Get the lease, as `lease`. */
  | 'F_GETLEASE'
  /** Take or release a lease, from `lease` or `arg`. */
  | 'F_SETLEASE'
  /** Be signalled of the `events` in a directory. */
  | 'F_NOTIFY'
  /** Get a pipe's capacity. */
  | 'F_GETPIPE_SZ'
  /** Set it to at least `arg` bytes. */
  | 'F_SETPIPE_SZ'
  /** Get a memory file's seals, as `seals`. */
  | 'F_GET_SEALS'
  /** Add to them, from `seals` or `arg`. */
  | 'F_ADD_SEALS'
  /** Get the expected lifetime of the file's data, as `hint`. */
  | 'F_GET_RW_HINT'
  /** Set it from `hint`. */
  | 'F_SET_RW_HINT'
  /** Get the hint of the open file description. EINVAL from Linux 5.18 on. */
  | 'F_GET_FILE_RW_HINT'
  /** Set that from `hint`. EINVAL from Linux 5.18 on. */
  | 'F_SET_FILE_RW_HINT';

/** A lock on a range of a file. */
export interface LockInput {
  /** From F_GETLK, F_UNLCK means that nothing is in the way. */
  readonly type: LockType;
  /** What `start` is counted from. Left out: "SEEK_SET". */
  readonly whence?: Whence;
  /** The first byte. Left out: 0. */
  readonly start?: Long;
  /** How many bytes. 0 is all, however far the file grows. Left out: 0. */
  readonly len?: Long;
  /** Who holds it, or -1 for an open file description. Left out: 0. */
  readonly pid?: number;
}

/** The kind of a record lock or a lease. */
export type LockType =
  /** Shared. */
  | 'F_RDLCK'
  /** Exclusive. */
  | 'F_WRLCK'
  /** None. */
  | 'F_UNLCK';

/** Who is signalled about an open file description. */
export interface FileOwnerInput {
  /** What `pid` is. Left out: "F_OWNER_PID". */
  readonly type?: OwnerType;
  /** The id, or 0 for nobody. */
  readonly pid: Handle;
}

/** What kind of id an owner is. */
export type OwnerType =
  /** A thread. */
  | 'F_OWNER_TID'
  /** A process. */
  | 'F_OWNER_PID'
  /** A process group. */
  | 'F_OWNER_PGRP';

/** What F_NOTIFY watches for in a directory. */
export type DirectoryEvent =
  /** A file is read. */
  | 'DN_ACCESS'
  /** A file is written. */
  | 'DN_MODIFY'
  /** A name is made. */
  | 'DN_CREATE'
  /** A name is removed. */
  | 'DN_DELETE'
  /** A file is renamed within it. */
  | 'DN_RENAME'
  /** A file's mode, owner or times change. */
  | 'DN_ATTRIB'
  /** Go on after the first event. */
  | 'DN_MULTISHOT';

/** What may no longer be done to a memory file. */
export type Seal =
  /** Add further seals. */
  | 'F_SEAL_SEAL'
  /** Shrink it. */
  | 'F_SEAL_SHRINK'
  /** Grow it. */
  | 'F_SEAL_GROW'
  /** Change its content. */
  | 'F_SEAL_WRITE'
  /** Change it, but for through mappings that exist. */
  | 'F_SEAL_FUTURE_WRITE';

/** How long written data is expected to live. */
export type WriteHint =
  | 'RWH_WRITE_LIFE_NOT_SET'
  | 'RWH_WRITE_LIFE_NONE'
  | 'RWH_WRITE_LIFE_SHORT'
  | 'RWH_WRITE_LIFE_MEDIUM'
  | 'RWH_WRITE_LIFE_LONG'
  | 'RWH_WRITE_LIFE_EXTREME';

/** A lock on a range of a file. */
export interface Lock {
  /** From F_GETLK, F_UNLCK means that nothing is in the way. */
  readonly type: LockType;
  /** What `start` is counted from. */
  readonly whence: Whence;
  /** The first byte. */
  readonly start: Long;
  /** How many bytes. 0 is all, however far the file grows. */
  readonly len: Long;
  /** Who holds it, or -1 for an open file description. */
  readonly pid: number;
}

/** Who is signalled about an open file description. */
export interface FileOwner {
  /** What `pid` is. */
  readonly type: OwnerType;
  /** The id, or 0 for nobody. */
  readonly pid: number;
}

/** The user ids with which signals about an open file description are sent. */
export interface OwnerUids {
  /** The real user id. */
  readonly real: Long;
  /** The effective user id. */
  readonly effective: Long;
}

/** What flock does. */
export type FlockOperation =
  /** Take a shared lock. */
  | 'LOCK_SH'
  /** Take an exclusive lock. */
  | 'LOCK_EX'
  /** Fail with EAGAIN instead of waiting. */
  | 'LOCK_NB'
  /** Release the lock. */
  | 'LOCK_UN'
  /** A share-mode lock. From Linux 5.15 on, the call succeeds and does nothing. */
  | 'LOCK_MAND'
  /** With LOCK_MAND, others may read. */
  | 'LOCK_READ'
  /** With LOCK_MAND, others may write. */
  | 'LOCK_WRITE'
  /** Both. */
  | 'LOCK_RW';

/** What lockf does. */
export type LockfCommand =
  /** Release the range. */
  | 'F_ULOCK'
  /** Lock it, waiting if need be. */
  | 'F_LOCK'
  /** Lock it, or fail with EAGAIN. */
  | 'F_TLOCK'
  /** Fail with EACCES if another process has it locked for writing. */
  | 'F_TEST';

/** What fallocate does. tmpfs has the first two, and gives EOPNOTSUPP for the rest. */
export type FallocateFlag =
  /** Leave the size as it is. */
  | 'FALLOC_FL_KEEP_SIZE'
  /** Free the range. Needs FALLOC_FL_KEEP_SIZE. */
  | 'FALLOC_FL_PUNCH_HOLE'
  /** Reserved. */
  | 'FALLOC_FL_NO_HIDE_STALE'
  /** Cut the range out and close the gap. */
  | 'FALLOC_FL_COLLAPSE_RANGE'
  /** Fill the range with zeros. */
  | 'FALLOC_FL_ZERO_RANGE'
  /** Open a gap. */
  | 'FALLOC_FL_INSERT_RANGE'
  /** Stop sharing blocks with other files. */
  | 'FALLOC_FL_UNSHARE_RANGE';

/** How a range of a file will be used. */
export type FileAdvice =
  /** In no particular way. */
  | 'POSIX_FADV_NORMAL'
  /** Out of order. */
  | 'POSIX_FADV_RANDOM'
  /** In order. */
  | 'POSIX_FADV_SEQUENTIAL'
  /** Soon. */
  | 'POSIX_FADV_WILLNEED'
  /** Not soon. */
  | 'POSIX_FADV_DONTNEED'
  /** Once. */
  | 'POSIX_FADV_NOREUSE';

/** Options of getrandom. They matter only just after the machine has started. */
export type RandomFlag =
  /** Fail with EAGAIN instead of waiting for the generator to be seeded. */
  | 'GRND_NONBLOCK'
  /** Act as /dev/random does. */
  | 'GRND_RANDOM'
  /** Give bytes even if the generator has not been seeded. */
  | 'GRND_INSECURE';

/** A file's metadata. */
export interface Stat {
  /** What kind of file it is. */
  readonly type: FileType;
  /** Its permissions. */
  readonly mode: Mode;
  /** Its owner. */
  readonly uid: Long;
  /** Its group. */
  readonly gid: Long;
  /** Its length in bytes, holes included. */
  readonly size: Long;
  /** How many names it has. */
  readonly nlink: Long;
  /** Its number within its file system. */
  readonly inode: Long;
  /** The space it takes, in units of 512 bytes. */
  readonly blocks: Long;
  /** The best size for a read or write. */
  readonly blockSize: Long;
  /** The device of its file system. */
  readonly dev: Long;
  /** The device that it stands for, if it is one. */
  readonly rdev: Long;
  /** When it was last read. */
  readonly atime: Timespec;
  /** When its content last changed. */
  readonly mtime: Timespec;
  /** When its content or metadata last changed. */
  readonly ctime: Timespec;
}

/** What kind of file it is. */
export type FileType =
  | 'FILE'
  | 'DIRECTORY'
  | 'SYMLINK'
  | 'FIFO'
  | 'SOCKET'
  | 'CHAR_DEVICE'
  | 'BLOCK_DEVICE'
  /** No type, as for an eventfd or an epoll descriptor. */
  | 'UNKNOWN';

/** A time or a duration, to the nanosecond. */
export interface Timespec {
  /** Seconds. */
  readonly sec: Long;
  /** Nanoseconds, below a billion. */
  readonly nsec: number;
}

/** Options of the *at calls. Each call takes some, and refuses the rest with EINVAL. */
export type AtFlag =
  /** Act on a symbolic link itself. */
  | 'AT_SYMLINK_NOFOLLOW'
  /** Check with the effective ids, not the real ones. */
  | 'AT_EACCESS'
  /** Remove a directory, as rmdir does. */
  | 'AT_REMOVEDIR'
  /** Link to what a symbolic link points to. */
  | 'AT_SYMLINK_FOLLOW'
  /** Do not trigger an automount. */
  | 'AT_NO_AUTOMOUNT'
  /** With an empty path, act on dirFd itself. */
  | 'AT_EMPTY_PATH'
  /** Be as up to date as stat is. */
  | 'AT_STATX_SYNC_AS_STAT'
  /** Ask a remote file system for fresh values. */
  | 'AT_STATX_FORCE_SYNC'
  /** Accept cached values. */
  | 'AT_STATX_DONT_SYNC'
  /** For the mount calls alone, so every call here refuses it. */
  | 'AT_RECURSIVE';

/** The fields that statx is asked for, or has filled. */
export type StatxField =
  | 'STATX_BASIC_STATS'
  | 'STATX_TYPE'
  | 'STATX_MODE'
  | 'STATX_NLINK'
  | 'STATX_UID'
  | 'STATX_GID'
  | 'STATX_ATIME'
  | 'STATX_MTIME'
  | 'STATX_CTIME'
  | 'STATX_INO'
  | 'STATX_SIZE'
  | 'STATX_BLOCKS'
  | 'STATX_BTIME'
  | 'STATX_MNT_ID'
  | 'STATX_DIOALIGN';

/** A file's metadata, with what stat leaves out. */
export interface Statx {
  /** Which fields are valid. */
  readonly mask: StatxField[];
  /** The attributes that it has. */
  readonly attributes: StatxAttribute[];
  /** Those it could have. */
  readonly attributesMask: StatxAttribute[];
  /** What kind of file it is. */
  readonly type: FileType;
  /** Its permissions. */
  readonly mode: Mode;
  /** Its owner. */
  readonly uid: Long;
  /** Its group. */
  readonly gid: Long;
  /** Its length in bytes, holes included. */
  readonly size: Long;
  /** How many names it has. */
  readonly nlink: Long;
  /** Its number within its file system. */
  readonly inode: Long;
  /** The space it takes, in units of 512 bytes. */
  readonly blocks: Long;
  /** The best size for a read or write. */
  readonly blockSize: Long;
  /** When it was last read. */
  readonly atime: Timespec;
  /** When its content last changed. */
  readonly mtime: Timespec;
  /** When its content or metadata last changed. */
  readonly ctime: Timespec;
  /** When it was made. */
  readonly btime: Timespec;
  /** Its file system's major device number. */
  readonly devMajor: Long;
  /** And the minor. */
  readonly devMinor: Long;
  /** For a device, its own major number. */
  readonly rdevMajor: Long;
  /** And the minor. */
  readonly rdevMinor: Long;
  /** The mount that it was reached through. */
  readonly mountId: Long;
  /** For O_DIRECT buffers. */
  readonly directMemoryAlign: Long;
  /** For O_DIRECT offsets. */
  readonly directOffsetAlign: Long;
}

/** Properties of a file that only statx reports. */
export type StatxAttribute =
  | 'STATX_ATTR_COMPRESSED'
  | 'STATX_ATTR_IMMUTABLE'
  | 'STATX_ATTR_APPEND'
  | 'STATX_ATTR_NODUMP'
  | 'STATX_ATTR_ENCRYPTED'
  | 'STATX_ATTR_AUTOMOUNT'
  | 'STATX_ATTR_MOUNT_ROOT'
  | 'STATX_ATTR_VERITY'
  | 'STATX_ATTR_DAX';

/** What access checks for. */
export type AccessMode =
  /** That the file exists. */
  | 'F_OK'
  /** That it may be read. */
  | 'R_OK'
  /** That it may be written. */
  | 'W_OK'
  /** That it may be run, or for a directory searched. */
  | 'X_OK';

/** Two file times, in whole seconds since the epoch. */
export interface UtimbufInput {
  /** The access time. */
  readonly atime: Long;
  /** The modification time. */
  readonly mtime: Long;
}

/** A time or a duration, to the microsecond. */
export interface TimevalInput {
  /** Seconds. Left out: 0. */
  readonly sec?: Long;
  /** Microseconds, below a million. Left out: 0. */
  readonly usec?: number;
}

/** A time since the epoch, or a special value. */
export interface FileTimeInput {
  /** Seconds. Left out: 0. */
  readonly sec?: Long;
  /** Nanoseconds, below a billion. Left out: 0. */
  readonly nsec?: number;
  /** In place of both. */
  readonly special?: SpecialTime;
}

/** What may stand in place of a file time. */
export type SpecialTime =
  /** The present. */
  | 'UTIME_NOW'
  /** Leave it as it is. */
  | 'UTIME_OMIT';

/** A file system's size and settings. */
export interface Statvfs {
  /** The number that tells its type. */
  readonly magic: Long;
  /** The best size for a read or write. */
  readonly blockSize: Long;
  /** The unit of the block counts, in bytes. */
  readonly fragmentSize: Long;
  /** Its size. */
  readonly blocks: Long;
  /** What is free. */
  readonly freeBlocks: Long;
  /** What is free for users other than root. */
  readonly availableBlocks: Long;
  /** How many inodes it can have. */
  readonly files: Long;
  /** How many of them are free. */
  readonly freeFiles: Long;
  /** The longest name, in bytes. */
  readonly nameMax: Long;
  /** How it is mounted. */
  readonly flags: MountFlag[];
}

/** How a file system is mounted. */
export type MountFlag =
  /** Nothing can be changed. */
  | 'ST_RDONLY'
  /** Set-user-ID and set-group-ID bits are ignored. */
  | 'ST_NOSUID'
  /** Devices cannot be opened. */
  | 'ST_NODEV'
  /** Programs cannot be run. */
  | 'ST_NOEXEC'
  /** Every write is as with O_SYNC. */
  | 'ST_SYNCHRONOUS'
  /** Locks may be mandatory. */
  | 'ST_MANDLOCK'
  /** Access times are never updated. */
  | 'ST_NOATIME'
  /** Those of directories are not. */
  | 'ST_NODIRATIME'
  /** They are updated only when older than the last change, or than a day. */
  | 'ST_RELATIME';

/** A limit or an option that pathconf can look up. */
export type PathVariable =
  /** How many names a file can be sure to have. */
  | '_PC_LINK_MAX'
  /** The longest line of a terminal's input. */
  | '_PC_MAX_CANON'
  /** The size of a terminal's input queue. */
  | '_PC_MAX_INPUT'
  /** The longest name. */
  | '_PC_NAME_MAX'
  /** The longest path, with its NUL. */
  | '_PC_PATH_MAX'
  /** The longest write to a pipe that is never split. */
  | '_PC_PIPE_BUF'
  /** 1 if only root can give a file away. */
  | '_PC_CHOWN_RESTRICTED'
  /** 1 if a long name is refused, not cut. */
  | '_PC_NO_TRUNC'
  /** The value that turns off one of a terminal's special characters. */
  | '_PC_VDISABLE'
  /** Whether synchronized I/O is promised. */
  | '_PC_SYNC_IO'
  /** Whether asynchronous I/O is promised. */
  | '_PC_ASYNC_IO'
  /** Whether prioritized I/O is promised. */
  | '_PC_PRIO_IO'
  /** The largest buffer of a socket. */
  | '_PC_SOCK_MAXBUF'
  /** The bits that a file's size can be sure to have. */
  | '_PC_FILESIZEBITS'
  /** The step between good transfer sizes. */
  | '_PC_REC_INCR_XFER_SIZE'
  /** The largest good transfer size. */
  | '_PC_REC_MAX_XFER_SIZE'
  /** The smallest. */
  | '_PC_REC_MIN_XFER_SIZE'
  /** The best alignment for a buffer. */
  | '_PC_REC_XFER_ALIGN'
  /** The least space that data can take. */
  | '_PC_ALLOC_SIZE_MIN'
  /** The longest target of a symbolic link. */
  | '_PC_SYMLINK_MAX'
  /** 1 if it has symbolic links. */
  | '_PC_2_SYMLINKS';

/** Conditions for setxattr. */
export type XattrFlag =
  /** It must not exist yet. */
  | 'XATTR_CREATE'
  /** It must exist. */
  | 'XATTR_REPLACE';

/** One name in a directory. */
export interface DirectoryEntry {
  /** As UTF-8, with U+FFFD for invalid bytes. */
  readonly name: string;
  /** Its exact bytes. */
  readonly nameBytes: Uint8Array;
  /** What kind of file it names. */
  readonly type: FileType;
  /** That file's number. */
  readonly inode: Long;
  /** What to give lseek, to go on reading after this entry. */
  readonly offset: Long;
}

/** Options of renameat2. */
export type RenameFlag =
  /** Fail with EEXIST if the new name is taken. */
  | 'RENAME_NOREPLACE'
  /** Swap two names that both exist. */
  | 'RENAME_EXCHANGE'
  /** Leave a character device 0:0 under the old name. */
  | 'RENAME_WHITEOUT';

/** One thing for the child to do: give exactly one field. */
export interface SpawnFileActionInput {
  /** Opens a file as a chosen descriptor. */
  readonly open?: SpawnOpenInput;
  /** Closes a descriptor, if it is open. */
  readonly close?: SpawnCloseInput;
  /** Copies a descriptor. Copying it to itself clears its close-on-exec flag. */
  readonly dup2?: SpawnDup2Input;
  /** Changes the working directory. */
  readonly chdir?: SpawnChdirInput;
  /** Changes the working directory to an open one. */
  readonly fchdir?: SpawnFchdirInput;
  /** Closes every descriptor from one number up. */
  readonly closefrom?: SpawnClosefromInput;
}

/** Opens a file as a chosen descriptor. */
export interface SpawnOpenInput {
  /** The descriptor that it becomes. */
  readonly fd: Handle;
  /** The file to open. */
  readonly path: Bytes;
  /** One access mode, and any options. Left out: ["O_RDONLY"]. */
  readonly flags?: readonly OpenFlag[];
  /** Raw bits to OR into `flags`, for values that have no name here. */
  readonly extraBits?: number;
  /** The permissions of a new file, before the umask. Left out: 0o666. */
  readonly mode?: Mode;
}

/** Closes a descriptor, if it is open. */
export interface SpawnCloseInput {
  /** The descriptor to close. */
  readonly fd: Handle;
}

/** Copies a descriptor. Copying it to itself clears its close-on-exec flag. */
export interface SpawnDup2Input {
  /** The descriptor to copy. */
  readonly oldFd: Handle;
  /** The number of the copy. Whatever was open there is closed. */
  readonly newFd: Handle;
}

/** Changes the working directory. */
export interface SpawnChdirInput {
  /** The directory. */
  readonly path: Bytes;
}

/** Changes the working directory to an open one. */
export interface SpawnFchdirInput {
  /** The directory. */
  readonly fd: Handle;
}

/** Closes every descriptor from one number up. */
export interface SpawnClosefromInput {
  /** The lowest to close. */
  readonly fd: Handle;
}

/** Each field that is given turns on its POSIX_SPAWN_ flag. */
export interface SpawnAttributesInput {
  /** SETSIGDEF: signals that go back to SIG_DFL. */
  readonly defaultSignals?: readonly Signal[];
  /** SETSCHEDULER: the scheduling policy. */
  readonly policy?: SchedulingPolicy;
  /** SETSCHEDPARAM: the real-time priority. */
  readonly priority?: number;
  /** SETSID: start a session. */
  readonly newSession?: boolean;
  /** SETPGROUP: the group to join. 0 starts one. */
  readonly pgid?: Handle;
  /** RESETIDS: make the real user and group the effective ones. */
  readonly resetIds?: boolean;
  /** SETSIGMASK: the signals that are blocked. */
  readonly mask?: readonly Signal[];
}

/** How a process is given the processor. A sandbox refuses the real-time ones. */
export type SchedulingPolicy =
  /** A fair share, by nice value. */
  | 'SCHED_OTHER'
  /** Real time: it runs until it sleeps or yields. */
  | 'SCHED_FIFO'
  /** Real time, taking turns with its equals. */
  | 'SCHED_RR'
  /** A fair share, for work that nobody waits on. */
  | 'SCHED_BATCH'
  /** Only when little else wants to run. */
  | 'SCHED_IDLE'
  /** Real time, by deadlines. sched_setscheduler cannot set it. */
  | 'SCHED_DEADLINE';

/** What happened to a child. */
export interface WaitStatus {
  /** The int that C would see. */
  readonly raw: number;
  /** If it exited: the low 8 bits of its status. */
  readonly exitCode: number | null;
  /** If a signal ended it. */
  readonly signal: Signal | null;
  /** If a signal stopped it. */
  readonly stopSignal: Signal | null;
  /** Whether SIGCONT resumed it. */
  readonly continued: boolean;
  /** Whether its end left a core dump. */
  readonly coreDumped: boolean;
}

/** Which changes in a child to wait for, and how. */
export type WaitFlag =
  /** Return 0 at once if no child has changed. */
  | 'WNOHANG'
  /** Report a child that has stopped. */
  | 'WUNTRACED'
  /** waitid's name for WUNTRACED. */
  | 'WSTOPPED'
  /** For waitid: report a child that has ended. The other calls always do. */
  | 'WEXITED'
  /** Report a stopped child that SIGCONT has resumed. */
  | 'WCONTINUED'
  /** For waitid: leave the child to be waited for again. */
  | 'WNOWAIT'
  /** __WNOTHREAD: leave out the children of the process's other threads. */
  | 'WNOTHREAD'
  /** __WALL: any child, whatever signal it sends when it ends. */
  | 'WALL'
  /** __WCLONE: only children that do not send SIGCHLD when they end. */
  | 'WCLONE';

/** What the `id` of waitid is. */
export type WaitIdType =
  /** Nothing: any child will do. */
  | 'P_ALL'
  /** A pid. */
  | 'P_PID'
  /** A process group. 0 is the caller's. */
  | 'P_PGID'
  /** A descriptor that refers to a process. */
  | 'P_PIDFD';

/** What a process has used. The counters that Linux leaves at 0 are left out. */
export interface Rusage {
  /** Processor time in its own code. */
  readonly userTime: Timeval;
  /** Processor time in the kernel. */
  readonly systemTime: Timeval;
  /** The most memory that was resident at once. */
  readonly maxRssKb: Long;
  /** Page faults that needed no disk. */
  readonly minorFaults: Long;
  /** Page faults that read from a disk. */
  readonly majorFaults: Long;
  /** Blocks read from a disk. */
  readonly blocksIn: Long;
  /** Blocks written to a disk. */
  readonly blocksOut: Long;
  /** Times that it went to sleep. */
  readonly voluntarySwitches: Long;
  /** Times that it was preempted. */
  readonly involuntarySwitches: Long;
}

/** A time or a duration, to the microsecond. */
export interface Timeval {
  /** Seconds. */
  readonly sec: Long;
  /** Microseconds, below a million. */
  readonly usec: number;
}

/** Options of pidfd_open. */
export type PidfdFlag =
  /** waitid gives EAGAIN instead of waiting. */
  | 'PIDFD_NONBLOCK'
  /** Refer to one thread. From Linux 6.9 on. */
  | 'PIDFD_THREAD';

/** What the kernel and the machine are called. */
export interface SystemName {
  /** The kind of kernel. */
  readonly sysname: string;
  /** The sandbox's host name. */
  readonly nodename: string;
  /** The kernel's release. */
  readonly release: string;
  /** How and when it was built. */
  readonly version: string;
  /** The architecture. */
  readonly machine: string;
  /** The NIS domain. */
  readonly domainname: string;
}

/** What prctl does. */
export type PrctlOption =
  /** Set the `name` that ps shows. */
  | 'PR_SET_NAME'
  /** Get it as `name`. */
  | 'PR_GET_NAME'
  /** Be sent `signal` when the parent ends. */
  | 'PR_SET_PDEATHSIG'
  /** Get it as `signal`. */
  | 'PR_GET_PDEATHSIG'
  /** Adopt orphaned descendants in place of process 1, as `enabled` says. */
  | 'PR_SET_CHILD_SUBREAPER'
  /** Get as `enabled` whether it does. */
  | 'PR_GET_CHILD_SUBREAPER'
  /** With `enabled`, make exec ignore set-ID bits. It cannot be undone. */
  | 'PR_SET_NO_NEW_PRIVS'
  /** Return 1 if it does. */
  | 'PR_GET_NO_NEW_PRIVS';

/** Something of which a process may use only so much. */
export type Resource =
  /** Seconds of processor time. */
  | 'RLIMIT_CPU'
  /** Bytes in a file that it writes. */
  | 'RLIMIT_FSIZE'
  /** Bytes of private, writable memory. */
  | 'RLIMIT_DATA'
  /** Bytes of stack. */
  | 'RLIMIT_STACK'
  /** Bytes in a core dump. */
  | 'RLIMIT_CORE'
  /** Bytes of resident memory. Linux does not enforce it. */
  | 'RLIMIT_RSS'
  /** Processes of its real user. */
  | 'RLIMIT_NPROC'
  /** One more than the highest descriptor that it may get. */
  | 'RLIMIT_NOFILE'
  /** Bytes of locked memory. */
  | 'RLIMIT_MEMLOCK'
  /** Bytes of address space. */
  | 'RLIMIT_AS'
  /** File locks. Linux does not enforce it. */
  | 'RLIMIT_LOCKS'
  /** Signals queued for its real user. */
  | 'RLIMIT_SIGPENDING'
  /** Bytes in its real user's POSIX message queues. */
  | 'RLIMIT_MSGQUEUE'
  /** 20 minus the lowest nice value that it may go down to. */
  | 'RLIMIT_NICE'
  /** The highest real-time priority. */
  | 'RLIMIT_RTPRIO'
  /** Microseconds that it may run in real time without sleeping. */
  | 'RLIMIT_RTTIME';

/** The two limits on a resource. -1 is RLIM_INFINITY: no limit. */
export interface Rlimit {
  /** The limit that the kernel enforces. */
  readonly soft: Long;
  /** The most that the soft limit may be raised to. */
  readonly hard: Long;
}

/** The two limits on a resource. -1 is RLIM_INFINITY: no limit. */
export interface RlimitInput {
  /** The limit that the kernel enforces. */
  readonly soft: Long;
  /** The most that the soft limit may be raised to. */
  readonly hard: Long;
}

/** Whose use getrusage reports. */
export type RusageTarget =
  /** The caller. */
  | 'RUSAGE_SELF'
  /** Its descendants that have ended and been waited for. */
  | 'RUSAGE_CHILDREN'
  /** The calling thread. */
  | 'RUSAGE_THREAD';

/** Processor time, in clock ticks of a hundredth of a second. */
export interface ProcessTimes {
  /** In its own code. */
  readonly userTicks: Long;
  /** In the kernel. */
  readonly systemTicks: Long;
  /** In the code of children that it waited for. */
  readonly childUserTicks: Long;
  /** In the kernel, for those children. */
  readonly childSystemTicks: Long;
}

/** What the `who` of getpriority and setpriority is. */
export type PriorityTarget =
  /** A pid. */
  | 'PRIO_PROCESS'
  /** A process group. */
  | 'PRIO_PGRP'
  /** A real user. */
  | 'PRIO_USER';

/** What a signal does to a process. */
export type SignalHandler =
  /** Its default action, which for most signals ends the process. */
  | 'SIG_DFL'
  /** Nothing. */
  | 'SIG_IGN'
  /** It runs a real handler, which notes each delivery in Process.signals. */
  | 'RECORD';

/** Options of a signal's action. */
export type SigactionFlag =
  /** A call that the handler interrupts goes on, instead of failing with EINTR. */
  | 'SA_RESTART'
  /** Go back to SIG_DFL after one delivery. */
  | 'SA_RESETHAND'
  /** For SIGCHLD: send none when a child stops or continues. */
  | 'SA_NOCLDSTOP'
  /** For SIGCHLD: children leave no zombies. */
  | 'SA_NOCLDWAIT'
  /** Do not block the signal while its handler runs. */
  | 'SA_NODEFER'
  /** Run the handler on the alternate stack, if there is one. */
  | 'SA_ONSTACK'
  /** The handler is given a SignalInfo. RECORD always has it. */
  | 'SA_SIGINFO';

/** What a signal does to a process, and how. */
export interface SignalAction {
  /** What it does. */
  readonly handler: SignalHandler;
  /** Options. */
  readonly flags: SigactionFlag[];
  /** Further signals that are blocked while the handler runs. */
  readonly mask: Signal[];
}

/** Memory for signal handlers to run on. */
export interface SignalStackInput {
  /** Its lowest byte, such as what mmap returned. Left out: 0. */
  readonly address?: Handle;
  /** Its state. */
  readonly flags?: readonly SignalStackFlag[];
  /** In bytes. Left out: 0. */
  readonly size?: Long;
}

/** The state of an alternate signal stack. */
export type SignalStackFlag =
  /** A handler is running on it. */
  | 'SS_ONSTACK'
  /** There is none. */
  | 'SS_DISABLE'
  /** There is none while a handler runs on it. */
  | 'SS_AUTODISARM';

/** Memory for signal handlers to run on. */
export interface SignalStack {
  /** Its lowest byte, such as what mmap returned. */
  readonly address: Long;
  /** Its state. */
  readonly flags: SignalStackFlag[];
  /** In bytes. */
  readonly size: Long;
}

/** How sigprocmask changes the set of blocked signals. */
export type SigprocmaskHow =
  /** Add these. */
  | 'SIG_BLOCK'
  /** Remove these. */
  | 'SIG_UNBLOCK'
  /** Block exactly these. */
  | 'SIG_SETMASK';

/** A time or a duration, to the nanosecond. */
export interface TimespecInput {
  /** Seconds. Left out: 0. */
  readonly sec?: Long;
  /** Nanoseconds, below a billion. Left out: 0. */
  readonly nsec?: number;
}

/** Options of signalfd. */
export type SignalfdFlag =
  /** A read gives EAGAIN when no signal is pending. */
  | 'SFD_NONBLOCK'
  /** Close the descriptor at exec. */
  | 'SFD_CLOEXEC';

/** One of a process's three timers. */
export type IntervalTimer =
  /** Counts real time, and sends SIGALRM. */
  | 'ITIMER_REAL'
  /** Counts processor time in its own code, and sends SIGVTALRM. */
  | 'ITIMER_VIRTUAL'
  /** Counts all its processor time, and sends SIGPROF. */
  | 'ITIMER_PROF';

/** When a timer expires, to the microsecond. */
export interface Itimerval {
  /** The period after that. 0 is once. */
  readonly interval: Timeval;
  /** The next expiry. 0 is never. */
  readonly value: Timeval;
}

/** When a timer expires, to the microsecond. */
export interface ItimervalInput {
  /** The period after that. 0 is once. Left out: {"sec":0,"usec":0}. */
  readonly interval?: TimevalInput;
  /** The next expiry. 0 is never. Left out: {"sec":0,"usec":0}. */
  readonly value?: TimevalInput;
}

/** A source of time. */
export type Clock =
  /** The time since 1970. It jumps when the machine is set. */
  | 'CLOCK_REALTIME'
  /** The time since an arbitrary moment. It never goes back. */
  | 'CLOCK_MONOTONIC'
  /** The processor time that the process has used. */
  | 'CLOCK_PROCESS_CPUTIME_ID'
  /** The processor time that the thread has used. */
  | 'CLOCK_THREAD_CPUTIME_ID'
  /** CLOCK_MONOTONIC with no correction of its rate. */
  | 'CLOCK_MONOTONIC_RAW'
  /** CLOCK_REALTIME as of the last tick. */
  | 'CLOCK_REALTIME_COARSE'
  /** CLOCK_MONOTONIC as of the last tick. */
  | 'CLOCK_MONOTONIC_COARSE'
  /** CLOCK_MONOTONIC, and the time that the machine was suspended. */
  | 'CLOCK_BOOTTIME'
  /** CLOCK_REALTIME, with timers that wake the machine. A sandbox gets none. */
  | 'CLOCK_REALTIME_ALARM'
  /** CLOCK_BOOTTIME, with timers that wake the machine. A sandbox gets none. */
  | 'CLOCK_BOOTTIME_ALARM'
  /** Atomic time, which has no leap seconds. */
  | 'CLOCK_TAI';

/** Options of clock_nanosleep and timer_settime. */
export type TimerFlag =
  /** The time is a reading of the clock, not a length from now. */
  | 'TIMER_ABSTIME';

/** How a timer or a message queue tells a process that something has happened. */
export interface SignalEventInput {
  /** How to tell it. Left out: "SIGEV_SIGNAL". */
  readonly notify?: SignalNotification;
  /** The signal to send. Left out: "SIGALRM". */
  readonly signal?: Signal;
  /** A number to send with it. Left out: 0. */
  readonly value?: number;
}

/** How a process is told of an event. */
export type SignalNotification =
  /** With a signal. */
  | 'SIGEV_SIGNAL'
  /** Not at all. */
  | 'SIGEV_NONE';

/** When a timer expires, to the nanosecond. */
export interface ItimerspecInput {
  /** The period after that. 0 is once. Left out: {"sec":0,"nsec":0}. */
  readonly interval?: TimespecInput;
  /** The next expiry. 0 is never. Left out: {"sec":0,"nsec":0}. */
  readonly value?: TimespecInput;
}

/** When a timer expires, to the nanosecond. */
export interface Itimerspec {
  /** The period after that. 0 is once. */
  readonly interval: Timespec;
  /** The next expiry. 0 is never. */
  readonly value: Timespec;
}

/** Options of timerfd_create. */
export type TimerfdFlag =
  /** A read gives EAGAIN until the timer expires. */
  | 'TFD_NONBLOCK'
  /** Close the descriptor at exec. */
  | 'TFD_CLOEXEC';

/** Options of timerfd_settime. */
export type TimerfdSetFlag =
  /** The first expiry is a reading of the clock, not a length from now. */
  | 'TFD_TIMER_ABSTIME'
  /** With that, a read gives ECANCELED if the clock is set. */
  | 'TFD_TIMER_CANCEL_ON_SET';

/** One descriptor for poll to watch. */
export interface PollFdInput {
  /** The descriptor. A negative one is passed over. */
  readonly fd: Handle;
  /** What to wait for. Left out: ["POLLIN"]. */
  readonly events?: readonly PollEvent[];
}

/** What poll waits for, and what it reports. */
export type PollEvent =
  /** It can be read, or has a connection to accept. */
  | 'POLLIN'
  /** It has urgent data. */
  | 'POLLPRI'
  /** It can be written. */
  | 'POLLOUT'
  /** It has an error, or is a pipe with no reader. Reported unasked. */
  | 'POLLERR'
  /** The other end has gone. Reported unasked. */
  | 'POLLHUP'
  /** It is not open. Reported unasked. */
  | 'POLLNVAL'
  /** Ordinary data can be read. */
  | 'POLLRDNORM'
  /** Priority data can be read. */
  | 'POLLRDBAND'
  /** Ordinary data can be written. */
  | 'POLLWRNORM'
  /** Priority data can be written. */
  | 'POLLWRBAND'
  /** Accepted, and never reported. */
  | 'POLLMSG'
  /** Accepted, and never reported. */
  | 'POLLREMOVE'
  /** The peer will send no more. */
  | 'POLLRDHUP';

/** One descriptor for poll to watch. */
export interface PollFd {
  /** The descriptor. A negative one is passed over. */
  readonly fd: number;
  /** What to wait for. */
  readonly events: PollEvent[];
  /** What has happened. */
  readonly revents: PollEvent[];
}

/** Options of epoll_create1. */
export type EpollCreateFlag =
  /** Close the descriptor at exec. */
  | 'EPOLL_CLOEXEC';

/** What epoll_ctl does. */
export type EpollOperation =
  /** Start watching the descriptor. */
  | 'EPOLL_CTL_ADD'
  /** Stop watching it. */
  | 'EPOLL_CTL_DEL'
  /** Replace its events and data. */
  | 'EPOLL_CTL_MOD';

/** What epoll waits for and reports, and how it reports it. */
export type EpollFlag =
  /** It can be read, or has a connection to accept. */
  | 'EPOLLIN'
  /** It has urgent data. */
  | 'EPOLLPRI'
  /** It can be written. */
  | 'EPOLLOUT'
  /** It has an error, or is a pipe with no reader. Reported unasked. */
  | 'EPOLLERR'
  /** The other end has gone. Reported unasked. */
  | 'EPOLLHUP'
  /** Ordinary data can be read. */
  | 'EPOLLRDNORM'
  /** Priority data can be read. */
  | 'EPOLLRDBAND'
  /** Ordinary data can be written. */
  | 'EPOLLWRNORM'
  /** Priority data can be written. */
  | 'EPOLLWRBAND'
  /** Accepted, and never reported. */
  | 'EPOLLMSG'
  /** The peer will send no more. */
  | 'EPOLLRDHUP'
  /** Of several epolls that watch it this way, not all need wake. */
  | 'EPOLLEXCLUSIVE'
  /** Keep the machine awake. Ignored in a sandbox. */
  | 'EPOLLWAKEUP'
  /** Report it once, and then not until EPOLL_CTL_MOD. */
  | 'EPOLLONESHOT'
  /** Report it when something new happens, not for as long as it is ready. */
  | 'EPOLLET';

/** What happened to one watched descriptor. */
export interface EpollEvent {
  /** What has happened. */
  readonly events: EpollFlag[];
  /** What epoll_ctl was given: by default, the descriptor. */
  readonly data: Long;
}

/** Options of eventfd. */
export type EventfdFlag =
  /** A read takes 1 from the counter, not all of it. */
  | 'EFD_SEMAPHORE'
  /** Fail with EAGAIN instead of waiting. */
  | 'EFD_NONBLOCK'
  /** Close the descriptor at exec. */
  | 'EFD_CLOEXEC';

/** Options of inotify_init1. */
export type InotifyInitFlag =
  /** Fail with EAGAIN instead of waiting. */
  | 'IN_NONBLOCK'
  /** Close the descriptor at exec. */
  | 'IN_CLOEXEC';

/** What kind of address a socket has. */
export type SocketDomain =
  /** A path, or an abstract name. */
  | 'AF_UNIX'
  /** An IPv4 address and a port. */
  | 'AF_INET'
  /** An IPv6 address and a port. */
  | 'AF_INET6'
  /** The kernel's list of interfaces and routes, with protocol 0 alone. */
  | 'AF_NETLINK'
  /** None. No socket can be made in it. */
  | 'AF_UNSPEC';

/** How a socket carries data. */
export type SocketType =
  /** A connection that carries bytes in order. Over IP, TCP. */
  | 'SOCK_STREAM'
  /** Separate messages, with no connection. Over IP, UDP. */
  | 'SOCK_DGRAM'
  /** A connection that carries separate messages in order. */
  | 'SOCK_SEQPACKET'
  /** Whole IP packets, which takes a privilege that a sandbox lacks. */
  | 'SOCK_RAW'
  /** Reliable messages in any order, which no domain here has. */
  | 'SOCK_RDM';

/** Options for a new socket's descriptor. */
export type SocketFlag =
  /** Fail with EAGAIN instead of waiting. */
  | 'SOCK_NONBLOCK'
  /** Close the descriptor at exec. */
  | 'SOCK_CLOEXEC';

/** The protocol that a socket speaks. */
export type SocketProtocol =
  /** 0: the usual one for the domain and type. */
  | 'IPPROTO_IP'
  | 'IPPROTO_ICMP'
  | 'IPPROTO_TCP'
  | 'IPPROTO_UDP'
  | 'IPPROTO_ICMPV6'
  | 'IPPROTO_SCTP'
  | 'IPPROTO_UDPLITE'
  | 'IPPROTO_RAW'
  | 'IPPROTO_MPTCP';

/** `path` or `abstract` for AF_UNIX; `host` and `port` for the others. The family follows from it. */
export interface SocketAddressInput {
  /** A socket file. An empty one has bind choose an abstract name, and a leading NUL starts one. */
  readonly path?: Bytes;
  /** A numeric IPv4 or IPv6 address, such as "127.0.0.1" or "::1". */
  readonly host?: string;
  /** Left out: 0, for which bind chooses a free port. */
  readonly port?: number;
  /** A name that has no file, without its leading NUL. */
  readonly abstract?: Bytes;
  /** The interface of a link-local IPv6 address. Loopback is 1. */
  readonly scopeId?: Long;
  /** AF_UNSPEC, with which connect lets go of the peer. */
  readonly unspecified?: boolean;
}

/** The address of a socket. A Unix socket with no name has only its domain. */
export interface SocketAddress {
  /** Its family. */
  readonly domain: SocketDomain | null;
  /** The socket file, as it was given to bind. */
  readonly path: string | null;
  /** The abstract name, without its leading NUL. */
  readonly abstract: string | null;
  /** The exact bytes of either, a leading NUL included. */
  readonly pathBytes: Uint8Array | null;
  /** The numeric address. */
  readonly host: string | null;
  /** The port. */
  readonly port: number | null;
  /** The interface of a link-local IPv6 address, and otherwise 0. */
  readonly scopeId: Long | null;
}

/** Which directions shutdown ends. */
export type ShutdownHow =
  /** Receiving. */
  | 'SHUT_RD'
  /** Sending. The peer reads to the end, and then gets 0. */
  | 'SHUT_WR'
  /** Both. */
  | 'SHUT_RDWR';

/** Options for one send or receive, and what recvmsg reports of a message. */
export type MessageFlag =
  /** Urgent data: the last byte sent travels outside the stream. */
  | 'MSG_OOB'
  /** Leave what is received in the queue. */
  | 'MSG_PEEK'
  /** Send only to a network that is directly attached. */
  | 'MSG_DONTROUTE'
  /** Reported: control messages were cut short. */
  | 'MSG_CTRUNC'
  /** Reported: the message was cut short. Given: return a datagram's whole length, or on TCP discard the bytes. */
  | 'MSG_TRUNC'
  /** Fail with EAGAIN instead of waiting. */
  | 'MSG_DONTWAIT'
  /** This ends a record. */
  | 'MSG_EOR'
  /** Wait for all of `count`. */
  | 'MSG_WAITALL'
  /** The peer is known to be reachable. */
  | 'MSG_CONFIRM'
  /** Receive from the socket's queue of errors. */
  | 'MSG_ERRQUEUE'
  /** Give EPIPE without SIGPIPE. */
  | 'MSG_NOSIGNAL'
  /** Hold the data back, to go with what is sent next. */
  | 'MSG_MORE'
  /** With SO_ZEROCOPY, send from the pages themselves. */
  | 'MSG_ZEROCOPY'
  /** Connect and send in one step. */
  | 'MSG_FASTOPEN'
  /** Descriptors that are received close at exec. */
  | 'MSG_CMSG_CLOEXEC';

/** Who is at one end of a Unix socket. */
export interface SocketCredentialsInput {
  /** The process. */
  readonly pid: Handle;
  /** Its user. */
  readonly uid: Long;
  /** Its group. */
  readonly gid: Long;
}

/** Who is at one end of a Unix socket. */
export interface SocketCredentials {
  /** The process. */
  readonly pid: number;
  /** Its user. */
  readonly uid: Long;
  /** Its group. */
  readonly gid: Long;
}

/** Where an IPv4 datagram arrived. */
export interface PacketInfo {
  /** The interface. Loopback is 1. */
  readonly interfaceIndex: number;
  /** The address that it was sent to. */
  readonly host: string;
}

/** Where an IPv6 datagram arrived. */
export interface PacketInfo6 {
  /** The interface. Loopback is 1. */
  readonly interfaceIndex: number;
  /** The address that it was sent to. */
  readonly host: string;
}

/** A socket option. Its level follows from its name. */
export type SocketOption =
  /** Whether it is listening. Read only. Its field is `enabled`. */
  | 'SO_ACCEPTCONN'
  /** The one interface that it uses. Its field is `name`. */
  | 'SO_BINDTODEVICE'
  /** It may send to a broadcast address. Its field is `enabled`. */
  | 'SO_BROADCAST'
  /** Turning it on takes a privilege that a sandbox lacks. Its field is `enabled`. */
  | 'SO_DEBUG'
  /** What it was made with. Read only. Its field is `domain`. */
  | 'SO_DOMAIN'
  /** As MSG_DONTROUTE on every send. Its field is `enabled`. */
  | 'SO_DONTROUTE'
  /** The pending error, which reading clears. Read only. Its field is `error`. */
  | 'SO_ERROR'
  /** Probe a connection that is idle. Its field is `enabled`. */
  | 'SO_KEEPALIVE'
  /** What close does with unsent data. Its field is `linger`. */
  | 'SO_LINGER'
  /** A tag for routing. Setting it takes a privilege that a sandbox lacks. Its field is `value`. */
  | 'SO_MARK'
  /** Urgent data stays in the stream. Its field is `enabled`. */
  | 'SO_OOBINLINE'
  /** recvmsg gives the sender's credentials. Its field is `enabled`. */
  | 'SO_PASSCRED'
  /** Where the next MSG_PEEK starts. -1 is always the front. Its field is `value`. */
  | 'SO_PEEK_OFF'
  /** Who the peer was when it connected or listened. Read only. Its field is `credentials`. */
  | 'SO_PEERCRED'
  /** The priority of its packets. Its field is `value`. */
  | 'SO_PRIORITY'
  /** What it speaks. Read only. Its field is `protocol`. */
  | 'SO_PROTOCOL'
  /** The bytes of its receive buffer. Linux doubles what is set. Its field is `value`. */
  | 'SO_RCVBUF'
  /** The fewest bytes that a receive waits for. Its field is `value`. */
  | 'SO_RCVLOWAT'
  /** How long a receive or accept waits before EAGAIN. Its field is `timeout`. */
  | 'SO_RCVTIMEO'
  /** bind may take a port that old connections still have. Its field is `enabled`. */
  | 'SO_REUSEADDR'
  /** Several of one user's sockets may share an address. Its field is `enabled`. */
  | 'SO_REUSEPORT'
  /** The bytes of its send buffer. Linux doubles what is set. Its field is `value`. */
  | 'SO_SNDBUF'
  /** Always 1. Read only. Its field is `value`. */
  | 'SO_SNDLOWAT'
  /** How long a send or connect waits. Its field is `timeout`. */
  | 'SO_SNDTIMEO'
  /** recvmsg gives the time of arrival. Its field is `enabled`. */
  | 'SO_TIMESTAMP'
  /** The same, to the nanosecond. Its field is `enabled`. */
  | 'SO_TIMESTAMPNS'
  /** What it was made with. Read only. Its field is `type`. */
  | 'SO_TYPE'
  /** Allow MSG_ZEROCOPY. Its field is `enabled`. */
  | 'SO_ZEROCOPY'
  /** The algorithm that paces it. Its field is `name`. */
  | 'TCP_CONGESTION'
  /** Hold back segments that are not full. Its field is `enabled`. */
  | 'TCP_CORK'
  /** The seconds for which accept holds out for data. Its field is `value`. */
  | 'TCP_DEFER_ACCEPT'
  /** How many connections that open with data may queue. Its field is `value`. */
  | 'TCP_FASTOPEN'
  /** Its state and measurements. Read only. Its field is `tcpInfo`. */
  | 'TCP_INFO'
  /** How many probes may go unanswered. Its field is `value`. */
  | 'TCP_KEEPCNT'
  /** The idle seconds before the first probe. Its field is `value`. */
  | 'TCP_KEEPIDLE'
  /** The seconds between probes. Its field is `value`. */
  | 'TCP_KEEPINTVL'
  /** The seconds that a closed socket stays in FIN_WAIT2. Its field is `value`. */
  | 'TCP_LINGER2'
  /** The bytes of the largest segment. Its field is `value`. */
  | 'TCP_MAXSEG'
  /** Send small segments at once. Its field is `enabled`. */
  | 'TCP_NODELAY'
  /** It is writable only with fewer unsent bytes than this. Its field is `value`. */
  | 'TCP_NOTSENT_LOWAT'
  /** Acknowledge at once, for now. Its field is `enabled`. */
  | 'TCP_QUICKACK'
  /** How often connect tries again. Its field is `value`. */
  | 'TCP_SYNCNT'
  /** The milliseconds for which data may go unacknowledged. Its field is `value`. */
  | 'TCP_USER_TIMEOUT'
  /** The largest window that it offers. Its field is `value`. */
  | 'TCP_WINDOW_CLAMP'
  /** Gather what is sent into one datagram. Its field is `enabled`. */
  | 'UDP_CORK'
  /** Join a multicast group. Set only. Its field is `membership`. */
  | 'IP_ADD_MEMBERSHIP'
  /** With port 0, bind leaves the choice to connect. Its field is `enabled`. */
  | 'IP_BIND_ADDRESS_NO_PORT'
  /** Leave a multicast group. Set only. Its field is `membership`. */
  | 'IP_DROP_MEMBERSHIP'
  /** bind may take an address that no interface has. Its field is `enabled`. */
  | 'IP_FREEBIND'
  /** The largest packet on the path to its peer. Read only. Its field is `value`. */
  | 'IP_MTU'
  /** Its multicasts reach this machine too. Its field is `enabled`. */
  | 'IP_MULTICAST_LOOP'
  /** The time to live of its multicasts. Its field is `value`. */
  | 'IP_MULTICAST_TTL'
  /** recvmsg gives where a datagram arrived. Its field is `enabled`. */
  | 'IP_PKTINFO'
  /** recvmsg gives a datagram's time to live. Its field is `enabled`. */
  | 'IP_RECVTTL'
  /** The type of service of its packets. Its field is `value`. */
  | 'IP_TOS'
  /** The time to live of its packets. Its field is `value`. */
  | 'IP_TTL'
  /** Join a multicast group. Set only. Its field is `membership6`. */
  | 'IPV6_JOIN_GROUP'
  /** Leave a multicast group. Set only. Its field is `membership6`. */
  | 'IPV6_LEAVE_GROUP'
  /** The largest packet on the path to its peer. Its field is `value`. */
  | 'IPV6_MTU'
  /** The hop limit of its multicasts. Its field is `value`. */
  | 'IPV6_MULTICAST_HOPS'
  /** The interface of its multicasts. Its field is `value`. */
  | 'IPV6_MULTICAST_IF'
  /** Its multicasts reach this machine too. Its field is `enabled`. */
  | 'IPV6_MULTICAST_LOOP'
  /** recvmsg gives a datagram's hop limit. Its field is `enabled`. */
  | 'IPV6_RECVHOPLIMIT'
  /** recvmsg gives where a datagram arrived. Its field is `enabled`. */
  | 'IPV6_RECVPKTINFO'
  /** The traffic class of its packets. Its field is `value`. */
  | 'IPV6_TCLASS'
  /** The hop limit of its packets. Its field is `value`. */
  | 'IPV6_UNICAST_HOPS'
  /** It does not also take IPv4. Its field is `enabled`. */
  | 'IPV6_V6ONLY';

/** Whether close waits for unsent data. */
export interface Linger {
  /** Whether it does. */
  readonly enabled: boolean;
  /** For how long. With 0, close resets the connection. */
  readonly seconds: number;
}

/** How a TCP connection is doing. */
export interface TcpInfo {
  /** Its state. */
  readonly state: SocketState | null;
  /** The smoothed round-trip time. */
  readonly rttUs: Long;
  /** How much that varies. */
  readonly rttVarianceUs: Long;
  /** When it would send again. */
  readonly retransmitTimeoutUs: Long;
  /** The largest segment that it sends. */
  readonly sendMss: Long;
  /** Its guess at the peer's. */
  readonly receiveMss: Long;
  /** The largest packet on the path. */
  readonly pathMtu: Long;
  /** In segments. */
  readonly congestionWindow: Long;
  /** In segments. */
  readonly slowStartThreshold: Long;
  /** Segments in flight. */
  readonly unacknowledged: Long;
  /** Segments sent again. */
  readonly retransmits: Long;
}

/** TCP's states. Other sockets are ESTABLISHED, LISTEN or CLOSE. */
export type SocketState =
  /** Connected. */
  | 'ESTABLISHED'
  /** It has asked for a connection. */
  | 'SYN_SENT'
  /** It has been asked for one, and has answered. */
  | 'SYN_RECV'
  /** It has stopped sending. */
  | 'FIN_WAIT1'
  /** It has stopped sending, and the peer knows. */
  | 'FIN_WAIT2'
  /** Both ends have closed. This one closed first, and keeps its port for a while. */
  | 'TIME_WAIT'
  /** Neither connected nor listening. */
  | 'CLOSE'
  /** The peer has stopped sending. */
  | 'CLOSE_WAIT'
  /** It has stopped sending, after the peer did. */
  | 'LAST_ACK'
  /** It takes connections. */
  | 'LISTEN'
  /** Both ends stopped sending at once. */
  | 'CLOSING';

/** Whether close waits for unsent data. */
export interface LingerInput {
  /** Whether it does. Left out: true. */
  readonly enabled?: boolean;
  /** For how long. With 0, close resets the connection. */
  readonly seconds: number;
}

/** An IPv4 multicast group. */
export interface MembershipInput {
  /** Its address. */
  readonly group: string;
  /** The interface. Loopback is 1. Left out: 1. */
  readonly interfaceIndex?: number;
}

/** An IPv6 multicast group. */
export interface Membership6Input {
  /** Its address. */
  readonly group: string;
  /** The interface. Loopback is 1. Left out: 1. */
  readonly interfaceIndex?: number;
}

/** Options of the System V calls. Several share a value, so give each call only its own. */
export type IpcFlag =
  /** Make the object if the key has none. */
  | 'IPC_CREAT'
  /** With IPC_CREAT, fail if the key has one. */
  | 'IPC_EXCL'
  /** Fail instead of waiting. */
  | 'IPC_NOWAIT'
  /** semop: reverse the operation when the process ends. */
  | 'SEM_UNDO'
  /** msgrcv: cut a message that is too long. */
  | 'MSG_NOERROR'
  /** msgrcv: take any type but this one. */
  | 'MSG_EXCEPT'
  /** msgrcv, with IPC_NOWAIT: copy the message at position `type`, and leave it there. */
  | 'MSG_COPY'
  /** shmat: for reading only. */
  | 'SHM_RDONLY'
  /** shmat: round the address down. */
  | 'SHM_RND'
  /** shmat: replace what is mapped at the address. */
  | 'SHM_REMAP'
  /** shmat: allow it to be run as code. */
  | 'SHM_EXEC'
  /** shmget: use huge pages. */
  | 'SHM_HUGETLB'
  /** With SHM_HUGETLB, of this size. */
  | 'SHM_HUGE_2MB'
  /** With SHM_HUGETLB, of this size. */
  | 'SHM_HUGE_1GB'
  /** shmget: set no swap space aside. */
  | 'SHM_NORESERVE';

/** What msgctl does with a queue. */
export type MsgctlCommand =
  /** Get its `status`. */
  | 'IPC_STAT'
  /** Set its owner, group and mode from `status`. */
  | 'IPC_SET'
  /** Remove it. */
  | 'IPC_RMID'
  /** Get the kernel's `limits`. Returns the highest index in use. */
  | 'IPC_INFO'
  /** Get the `usage` of all queues. Returns the highest index in use. */
  | 'MSG_INFO'
  /** IPC_STAT, with an index into the kernel's table as `id`. Returns the id. */
  | 'MSG_STAT'
  /** The same, without needing read permission. */
  | 'MSG_STAT_ANY';

/** The state of a System V message queue. Times are seconds since 1970, or 0. */
export interface MessageQueueStatusInput {
  /** Its owner and mode. */
  readonly permissions: IpcPermissionsInput;
  /** The most text that it may hold. */
  readonly maxBytes: Long;
}

/** Who a System V object belongs to, and who may use it. */
export interface IpcPermissionsInput {
  /** Its owner. */
  readonly uid: Long;
  /** Its group. */
  readonly gid: Long;
  /** Its permissions. */
  readonly mode: Mode;
}

/** The state of a System V message queue. Times are seconds since 1970, or 0. */
export interface MessageQueueStatus {
  /** Its owner and mode. */
  readonly permissions: IpcPermissions;
  /** The most text that it may hold. */
  readonly maxBytes: Long;
  /** How many messages it holds. */
  readonly messages: Long;
  /** How much text it holds. */
  readonly bytes: Long;
  /** Who last sent. */
  readonly lastSendPid: number;
  /** Who last received. */
  readonly lastReceivePid: number;
  /** Of the last msgsnd. */
  readonly sendTime: Long;
  /** Of the last msgrcv. */
  readonly receiveTime: Long;
  /** Of its making, or the last IPC_SET. */
  readonly changeTime: Long;
}

/** Who a System V object belongs to, and who may use it. */
export interface IpcPermissions {
  /** Its owner. */
  readonly uid: Long;
  /** Its group. */
  readonly gid: Long;
  /** Its permissions. */
  readonly mode: Mode;
  /** Its key, or 0 for IPC_PRIVATE. */
  readonly key: number;
  /** Who made it, and keeps an owner's rights. */
  readonly creatorUid: Long;
  /** Its maker's group. */
  readonly creatorGid: Long;
}

/** The kernel's limits on System V message queues. */
export interface MessageQueueLimits {
  /** How many there may be. */
  readonly maxQueues: number;
  /** The longest text of one message. */
  readonly maxMessageBytes: number;
  /** The most text that a new queue holds. */
  readonly maxQueueBytes: number;
}

/** The sandbox's System V message queues, taken together. */
export interface MessageQueueUsage {
  /** How many there are. */
  readonly queues: number;
  /** The messages in them. */
  readonly messages: number;
  /** The text in them. */
  readonly bytes: number;
}

/** One operation on one semaphore of a set. */
export interface SemOpInput {
  /** Which semaphore, from 0. */
  readonly num: number;
  /** What to add, waiting rather than go below 0. 0 waits for it to be 0. */
  readonly op: number;
  /** IPC_NOWAIT or SEM_UNDO. */
  readonly flags?: readonly IpcFlag[];
}

/** What semctl does with a set, or with semaphore `num` of it. */
export type SemctlCommand =
  /** Get its `status`. */
  | 'IPC_STAT'
  /** Set its owner, group and mode from `status`. */
  | 'IPC_SET'
  /** Remove it. */
  | 'IPC_RMID'
  /** Get the kernel's `limits`. Returns the highest index in use. */
  | 'IPC_INFO'
  /** Return its value. */
  | 'GETVAL'
  /** Set it to `value`, and forget what SEM_UNDO has recorded for it. */
  | 'SETVAL'
  /** Get all the `values`. */
  | 'GETALL'
  /** Set all the `values`. */
  | 'SETALL'
  /** Return the pid that last changed it. */
  | 'GETPID'
  /** Return how many processes wait for it to grow. */
  | 'GETNCNT'
  /** Return how many wait for it to be 0. */
  | 'GETZCNT'
  /** Get the `usage` of all sets. Returns the highest index in use. */
  | 'SEM_INFO'
  /** IPC_STAT, with an index into the kernel's table as `id`. Returns the id. */
  | 'SEM_STAT'
  /** The same, without needing read permission. */
  | 'SEM_STAT_ANY';

/** The state of a System V semaphore set. Times are seconds since 1970, or 0. */
export interface SemaphoreSetStatusInput {
  /** Its owner and mode. */
  readonly permissions: IpcPermissionsInput;
}

/** The state of a System V semaphore set. Times are seconds since 1970, or 0. */
export interface SemaphoreSetStatus {
  /** Its owner and mode. */
  readonly permissions: IpcPermissions;
  /** How many it has. */
  readonly semaphores: Long;
  /** Of the last semop. */
  readonly operationTime: Long;
  /** Of its making, or the last change by semctl. */
  readonly changeTime: Long;
}

/** The kernel's limits on System V semaphores. */
export interface SemaphoreLimits {
  /** How many sets there may be. */
  readonly maxSets: number;
  /** How many semaphores, in all sets. */
  readonly maxSemaphores: number;
  /** How many in one set. */
  readonly maxPerSet: number;
  /** How many operations in one semop. */
  readonly maxOperations: number;
  /** The highest value. */
  readonly maxValue: number;
  /** The largest adjustment that SEM_UNDO can record. */
  readonly maxUndo: number;
}

/** The sandbox's System V semaphores, taken together. */
export interface SemaphoreUsage {
  /** How many sets there are. */
  readonly sets: number;
  /** The semaphores in them. */
  readonly semaphores: number;
}

/** What shmctl does with a segment. */
export type ShmctlCommand =
  /** Get its `status`. */
  | 'IPC_STAT'
  /** Set its owner, group and mode from `status`. */
  | 'IPC_SET'
  /** Free its key now, and remove it once nobody has it attached. */
  | 'IPC_RMID'
  /** Get the kernel's `limits`. Returns the highest index in use. */
  | 'IPC_INFO'
  /** Keep it from being swapped out. */
  | 'SHM_LOCK'
  /** Undoes SHM_LOCK. */
  | 'SHM_UNLOCK'
  /** Get the `usage` of all segments. Returns the highest index in use. */
  | 'SHM_INFO'
  /** IPC_STAT, with an index into the kernel's table as `id`. Returns the id. */
  | 'SHM_STAT'
  /** The same, without needing read permission. */
  | 'SHM_STAT_ANY';

/** The state of a System V segment. Times are seconds since 1970, or 0. */
export interface SharedMemoryStatusInput {
  /** Its owner and mode. */
  readonly permissions: IpcPermissionsInput;
}

/** The state of a System V segment. Times are seconds since 1970, or 0. */
export interface SharedMemoryStatus {
  /** Its owner and mode. */
  readonly permissions: IpcPermissions;
  /** In bytes. */
  readonly size: Long;
  /** How many times it is attached. */
  readonly attachments: Long;
  /** It goes at its last shmdt. */
  readonly removed: boolean;
  /** By SHM_LOCK. */
  readonly locked: boolean;
  /** Who made it. */
  readonly creatorPid: number;
  /** Who last attached or detached it. */
  readonly lastPid: number;
  /** Of the last shmat. */
  readonly attachTime: Long;
  /** Of the last shmdt. */
  readonly detachTime: Long;
  /** Of its making, or the last IPC_SET. */
  readonly changeTime: Long;
}

/** The kernel's limits on System V segments. The sandbox's memory is a lower one. */
export interface SharedMemoryLimits {
  /** How many there may be. */
  readonly maxSegments: Long;
  /** The smallest, in bytes. */
  readonly minSize: Long;
  /** The largest, in bytes. */
  readonly maxSize: Long;
  /** How many pages they may have in all. */
  readonly maxPages: Long;
}

/** The sandbox's System V segments, taken together. */
export interface SharedMemoryUsage {
  /** How many there are. */
  readonly segments: number;
  /** Their size. */
  readonly pages: Long;
  /** How much of that is in memory. */
  readonly residentPages: Long;
  /** How much is swapped out. */
  readonly swappedPages: Long;
}

/** The attributes of a POSIX message queue. Its two sizes are fixed when it is made. */
export interface MqAttributesInput {
  /** O_NONBLOCK, or none. mq_open ignores it. */
  readonly flags?: readonly OpenFlag[];
  /** How many messages it can hold. Left out: 10. */
  readonly maxMessages?: Long;
  /** The longest message, in bytes. Left out: 8192. */
  readonly messageSize?: Long;
}

/** The attributes of a POSIX message queue. Its two sizes are fixed when it is made. */
export interface MqAttributes {
  /** O_NONBLOCK, or none. mq_open ignores it. */
  readonly flags: OpenFlag[];
  /** How many messages it can hold. */
  readonly maxMessages: Long;
  /** The longest message, in bytes. */
  readonly messageSize: Long;
  /** How many it holds now. */
  readonly messages: Long;
}

/** What a process may do with some of its memory. */
export type MemoryProtection =
  /** Nothing. */
  | 'PROT_NONE'
  /** Read it. */
  | 'PROT_READ'
  /** Write it. */
  | 'PROT_WRITE'
  /** Run it as code. */
  | 'PROT_EXEC'
  /** Use it for atomic operations. It has no effect. */
  | 'PROT_SEM'
  /** For mprotect: go on to the start of a mapping that grows down. */
  | 'PROT_GROWSDOWN'
  /** For mprotect: go on to the end of a mapping that grows up. */
  | 'PROT_GROWSUP';

/** How a mapping is made. It needs MAP_SHARED or MAP_PRIVATE. */
export type MapFlag =
  /** Writes reach the file, and everyone else who maps it. */
  | 'MAP_SHARED'
  /** Writes go to a copy that only this process sees. */
  | 'MAP_PRIVATE'
  /** MAP_SHARED, refusing flags that the kernel does not know. */
  | 'MAP_SHARED_VALIDATE'
  /** Use exactly this address, replacing what is there. */
  | 'MAP_FIXED'
  /** Use exactly this address, or fail with EEXIST. */
  | 'MAP_FIXED_NOREPLACE'
  /** Zeroed memory, with no file behind it. */
  | 'MAP_ANONYMOUS'
  /** Grow towards lower addresses, as a stack does. */
  | 'MAP_GROWSDOWN'
  /** Lock the pages, as mlock does. */
  | 'MAP_LOCKED'
  /** Set no swap space aside. */
  | 'MAP_NORESERVE'
  /** Bring every page in now. */
  | 'MAP_POPULATE'
  /** Cancels MAP_POPULATE. */
  | 'MAP_NONBLOCK'
  /** It is meant for a stack. */
  | 'MAP_STACK'
  /** Keep persistent memory consistent with its file. */
  | 'MAP_SYNC'
  /** Use huge pages. */
  | 'MAP_HUGETLB'
  /** With MAP_HUGETLB, of this size. */
  | 'MAP_HUGE_2MB'
  /** With MAP_HUGETLB, of this size. */
  | 'MAP_HUGE_1GB'
  /** Skip the zeroing, on machines with no memory management unit. */
  | 'MAP_UNINITIALIZED'
  /** Ignored. */
  | 'MAP_DENYWRITE'
  /** Ignored. */
  | 'MAP_EXECUTABLE'
  /** Ignored. */
  | 'MAP_FILE';

/** Whether and where mremap may move a mapping. */
export type MremapFlag =
  /** Move it if it cannot grow where it is. */
  | 'MREMAP_MAYMOVE'
  /** With MREMAP_MAYMOVE: move it to `newAddress`, replacing what is there. */
  | 'MREMAP_FIXED'
  /** With MREMAP_MAYMOVE: leave the old range mapped, without its pages. */
  | 'MREMAP_DONTUNMAP';

/** How msync writes a mapping back. */
export type MsyncFlag =
  /** Do not wait for it. */
  | 'MS_ASYNC'
  /** Wait for it. */
  | 'MS_SYNC'
  /** Bring other mappings of the file up to date. Fails for locked pages. */
  | 'MS_INVALIDATE';

/** What madvise says about a range of memory. */
export type MemoryAdvice =
  /** Nothing special. */
  | 'MADV_NORMAL'
  /** It will be used in no order. */
  | 'MADV_RANDOM'
  /** It will be used from start to end. */
  | 'MADV_SEQUENTIAL'
  /** It will be used soon. */
  | 'MADV_WILLNEED'
  /** Drop the pages now. Private changes are lost. */
  | 'MADV_DONTNEED'
  /** MADV_DONTNEED, for locked pages too. */
  | 'MADV_DONTNEED_LOCKED'
  /** Drop the pages when memory runs short, unless they are written first. */
  | 'MADV_FREE'
  /** Punch a hole in what is behind a shared mapping. */
  | 'MADV_REMOVE'
  /** A child does not get it. */
  | 'MADV_DONTFORK'
  /** Undoes MADV_DONTFORK. */
  | 'MADV_DOFORK'
  /** A child gets zeros. */
  | 'MADV_WIPEONFORK'
  /** Undoes MADV_WIPEONFORK. */
  | 'MADV_KEEPONFORK'
  /** Equal pages may be merged. */
  | 'MADV_MERGEABLE'
  /** Undoes MADV_MERGEABLE. */
  | 'MADV_UNMERGEABLE'
  /** Prefer transparent huge pages. */
  | 'MADV_HUGEPAGE'
  /** Avoid them. */
  | 'MADV_NOHUGEPAGE'
  /** Gather it into huge pages now. */
  | 'MADV_COLLAPSE'
  /** Leave it out of a core dump. */
  | 'MADV_DONTDUMP'
  /** Undoes MADV_DONTDUMP. */
  | 'MADV_DODUMP'
  /** Reclaim these pages before others. */
  | 'MADV_COLD'
  /** Reclaim them now. */
  | 'MADV_PAGEOUT'
  /** Bring the pages in, as reading would. */
  | 'MADV_POPULATE_READ'
  /** Bring the pages in, as writing would. */
  | 'MADV_POPULATE_WRITE'
  /** Fake a hardware fault. No sandbox has the privilege. */
  | 'MADV_HWPOISON'
  /** Retire the physical pages. No sandbox has the privilege. */
  | 'MADV_SOFT_OFFLINE';

/** Which memory mlockall locks. */
export type MlockallFlag =
  /** All that is mapped now. */
  | 'MCL_CURRENT'
  /** All that is mapped from now on. */
  | 'MCL_FUTURE'
  /** Each page only once it is touched. */
  | 'MCL_ONFAULT';

/** Options of memfd_create. */
export type MemfdFlag =
  /** Close the descriptor at exec. */
  | 'MFD_CLOEXEC'
  /** Allow fcntl's F_ADD_SEALS. */
  | 'MFD_ALLOW_SEALING'
  /** Use huge pages. */
  | 'MFD_HUGETLB'
  /** With MFD_HUGETLB, of this size. */
  | 'MFD_HUGE_2MB'
  /** With MFD_HUGETLB, of this size. */
  | 'MFD_HUGE_1GB';

/** What futex does. */
export type FutexOp =
  /** Sleep if the word still holds `value`, and else give EAGAIN. */
  | 'FUTEX_WAIT'
  /** Wake up to `count` sleepers, and return how many. */
  | 'FUTEX_WAKE'
  /** FUTEX_WAIT, for wakes that share a bit with `bitset`. */
  | 'FUTEX_WAIT_BITSET'
  /** FUTEX_WAKE, for sleepers that share a bit with `bitset`. */
  | 'FUTEX_WAKE_BITSET'
  /** Wake up to `count` sleepers, and move up to `otherCount` to the other word. */
  | 'FUTEX_REQUEUE'
  /** FUTEX_REQUEUE, if the word still holds `value`. */
  | 'FUTEX_CMP_REQUEUE'
  /** Change the other word as `operation` says, and wake sleepers on both. */
  | 'FUTEX_WAKE_OP'
  /** Take a lock with priority inheritance, whose word holds its owner's tid. */
  | 'FUTEX_LOCK_PI'
  /** FUTEX_LOCK_PI, by the monotonic clock. */
  | 'FUTEX_LOCK_PI2'
  /** FUTEX_LOCK_PI, without waiting. */
  | 'FUTEX_TRYLOCK_PI'
  /** Hand such a lock to its next waiter. */
  | 'FUTEX_UNLOCK_PI'
  /** FUTEX_WAIT, to be moved to such a lock at the other word. */
  | 'FUTEX_WAIT_REQUEUE_PI'
  /** FUTEX_CMP_REQUEUE, for those sleepers. */
  | 'FUTEX_CMP_REQUEUE_PI';

/** Options of futex. */
export type FutexFlag =
  /** Only the threads of this process use the word. */
  | 'FUTEX_PRIVATE_FLAG'
  /** The timeout is by the time of day, not the monotonic clock. */
  | 'FUTEX_CLOCK_REALTIME';

/** What ioctl does. The FIO requests suit most descriptors; the rest need a terminal. */
export type IoctlRequest =
  /** Get as `value` how many bytes could be read now. */
  | 'FIONREAD'
  /** Set or clear O_NONBLOCK, as `enabled` says. */
  | 'FIONBIO'
  /** Set or clear O_ASYNC, as `enabled` says. */
  | 'FIOASYNC'
  /** Set close-on-exec. */
  | 'FIOCLEX'
  /** Clear it. */
  | 'FIONCLEX'
  /** Another name for FIONREAD. */
  | 'TIOCINQ'
  /** Get as `value` how many written bytes have not been sent. A socket takes it too. */
  | 'TIOCOUTQ'
  /** Get the `windowSize`. */
  | 'TIOCGWINSZ'
  /** Set the `windowSize`. A change sends SIGWINCH to the foreground group. */
  | 'TIOCSWINSZ'
  /** Make it the controlling terminal of the caller's session, which the caller leads. */
  | 'TIOCSCTTY'
  /** Give up the controlling terminal. */
  | 'TIOCNOTTY'
  /** Get the foreground process group as `value`. */
  | 'TIOCGPGRP'
  /** Make `pgid` the foreground process group. */
  | 'TIOCSPGRP'
  /** Get as `value` the session that it controls. */
  | 'TIOCGSID'
  /** Make further opens fail with EBUSY. */
  | 'TIOCEXCL'
  /** Allow them again. */
  | 'TIOCNXCL'
  /** Get as `enabled` whether TIOCEXCL holds. */
  | 'TIOCGEXCL'
  /** Get the line discipline as `value`. */
  | 'TIOCGETD'
  /** On a master: get as `value` the number of its slave in /dev/pts. */
  | 'TIOCGPTN'
  /** On a master: lock or unlock its slave, as `enabled` says. */
  | 'TIOCSPTLCK'
  /** On a master: get as `enabled` whether its slave is locked. */
  | 'TIOCGPTLCK'
  /** On a master: open its slave with `flags`. Returns the descriptor. */
  | 'TIOCGPTPEER'
  /** On a master: start each read with a status byte, as `enabled` says. */
  | 'TIOCPKT'
  /** On a master: get as `enabled` whether it does. */
  | 'TIOCGPKT'
  /** On a master: send SIGINT, SIGQUIT or SIGTSTP, as `signal`, to the foreground group. */
  | 'TIOCSIG';

/** The size of a terminal's window. The kernel only keeps it, for programs to read. */
export interface WindowSizeInput {
  /** In characters. */
  readonly rows: number;
  /** In characters. */
  readonly columns: number;
  /** Seldom used. Left out: 0. */
  readonly widthPixels?: number;
  /** Seldom used. Left out: 0. */
  readonly heightPixels?: number;
}

/** The size of a terminal's window. The kernel only keeps it, for programs to read. */
export interface WindowSize {
  /** In characters. */
  readonly rows: number;
  /** In characters. */
  readonly columns: number;
  /** Seldom used. */
  readonly widthPixels: number;
  /** Seldom used. */
  readonly heightPixels: number;
}

/** A terminal's settings. */
export interface Termios {
  /** For what is typed. */
  readonly inputFlags: TerminalInputFlag[];
  /** For what is written. */
  readonly outputFlags: TerminalOutputFlag[];
  /** B0 means the same as outputSpeed. */
  readonly inputSpeed: BaudRate;
  /** A pseudo-terminal remembers it, and is no slower for it. */
  readonly outputSpeed: BaudRate;
  /** The CSIZE part of c_cflag. */
  readonly characterSize: CharacterSize;
  /** For the line. */
  readonly controlFlags: TerminalControlFlag[];
  /** For editing, echo and signals. */
  readonly localFlags: TerminalLocalFlag[];
  /** 0 is the ordinary one. */
  readonly lineDiscipline: number;
  /** The c_cc array. */
  readonly controlCharacters: ControlCharacters;
}

/** How a terminal treats what is typed: c_iflag. */
export type TerminalInputFlag =
  /** Ignore a break. */
  | 'IGNBRK'
  /** A break empties the queues and sends SIGINT. */
  | 'BRKINT'
  /** Drop bytes with a parity error. */
  | 'IGNPAR'
  /** Mark them instead. */
  | 'PARMRK'
  /** Check parity. */
  | 'INPCK'
  /** Clear the top bit of each byte. */
  | 'ISTRIP'
  /** Turn newline into carriage return. */
  | 'INLCR'
  /** Drop carriage returns. */
  | 'IGNCR'
  /** Turn carriage return into newline. */
  | 'ICRNL'
  /** Turn capitals into small letters. */
  | 'IUCLC'
  /** vstop and vstart pause and resume output. */
  | 'IXON'
  /** Any character resumes output. */
  | 'IXANY'
  /** Send vstop when the input queue is nearly full. */
  | 'IXOFF'
  /** Ring when the input queue is full. Linux ignores it. */
  | 'IMAXBEL'
  /** Erasing takes a whole UTF-8 character. */
  | 'IUTF8';

/** How a terminal treats what is written to it: c_oflag. */
export type TerminalOutputFlag =
  /** Process output. Without it, the others have no effect. */
  | 'OPOST'
  /** Turn small letters into capitals. */
  | 'OLCUC'
  /** Put a carriage return before each newline. */
  | 'ONLCR'
  /** Turn carriage return into newline. */
  | 'OCRNL'
  /** Drop a carriage return in the first column. */
  | 'ONOCR'
  /** A newline also goes back to the first column. */
  | 'ONLRET'
  /** Delay by sending filler. */
  | 'OFILL'
  /** The filler is DEL, not NUL. */
  | 'OFDEL'
  /** A delay for printing terminals. Linux ignores it. */
  | 'NL1'
  /** A delay for printing terminals. Linux ignores it. */
  | 'CR1'
  /** A delay for printing terminals. Linux ignores it. */
  | 'CR2'
  /** A delay for printing terminals. Linux ignores it. */
  | 'CR3'
  /** A delay for printing terminals. Linux ignores it. */
  | 'TAB1'
  /** A delay for printing terminals. Linux ignores it. */
  | 'TAB2'
  /** Turn tabs into spaces. */
  | 'TAB3'
  /** Another name for TAB3. */
  | 'XTABS'
  /** A delay for printing terminals. Linux ignores it. */
  | 'BS1'
  /** A delay for printing terminals. Linux ignores it. */
  | 'VT1'
  /** A delay for printing terminals. Linux ignores it. */
  | 'FF1';

/** The speed of a line, in bits a second. BOTHER is one that has no name. */
export type BaudRate =
  | 'B0'
  | 'B50'
  | 'B75'
  | 'B110'
  | 'B134'
  | 'B150'
  | 'B200'
  | 'B300'
  | 'B600'
  | 'B1200'
  | 'B1800'
  | 'B2400'
  | 'B4800'
  | 'B9600'
  | 'B19200'
  | 'B38400'
  | 'B57600'
  | 'B115200'
  | 'B230400'
  | 'B460800'
  | 'B500000'
  | 'B576000'
  | 'B921600'
  | 'B1000000'
  | 'B1152000'
  | 'B1500000'
  | 'B2000000'
  | 'B2500000'
  | 'B3000000'
  | 'B3500000'
  | 'B4000000'
  | 'BOTHER';

/** Bits in a character. A pseudo-terminal always has 8. */
export type CharacterSize =
  | 'CS5'
  | 'CS6'
  | 'CS7'
  | 'CS8';

/** How a serial line is driven: c_cflag, less the character size and the speeds. */
export type TerminalControlFlag =
  /** Two stop bits. */
  | 'CSTOPB'
  /** Receive. A pseudo-terminal always does. */
  | 'CREAD'
  /** Use parity. A pseudo-terminal never does. */
  | 'PARENB'
  /** Odd parity. */
  | 'PARODD'
  /** Hang up at the last close. */
  | 'HUPCL'
  /** Ignore the modem's lines. */
  | 'CLOCAL'
  /** Use an RS-485 address bit. */
  | 'ADDRB'
  /** A parity bit that never changes. */
  | 'CMSPAR'
  /** Flow control in hardware. */
  | 'CRTSCTS';

/** Line editing, echo and signals: c_lflag. */
export type TerminalLocalFlag =
  /** vintr, vquit and vsusp signal the foreground group. */
  | 'ISIG'
  /** Input comes a line at a time, and can be edited. */
  | 'ICANON'
  /** For terminals with only capitals. Linux ignores it. */
  | 'XCASE'
  /** Show what is typed. */
  | 'ECHO'
  /** verase rubs a character out. */
  | 'ECHOE'
  /** vkill starts a new line. */
  | 'ECHOK'
  /** Show newlines even without ECHO. */
  | 'ECHONL'
  /** A typed signal leaves the queues alone. */
  | 'NOFLSH'
  /** A background process that writes gets SIGTTOU. */
  | 'TOSTOP'
  /** Show control characters as ^C is shown. */
  | 'ECHOCTL'
  /** Print erased characters. */
  | 'ECHOPRT'
  /** vkill rubs the line out. */
  | 'ECHOKE'
  /** Output is being discarded. Linux ignores it. */
  | 'FLUSHO'
  /** Input is to be shown again. Linux ignores it. */
  | 'PENDIN'
  /** vwerase, vreprint, vlnext and veol2 work. */
  | 'IEXTEN'
  /** The master's side does the editing. */
  | 'EXTPROC';

/** The byte that does each job, or 0 for none; and the two numbers that govern raw reads. */
export interface ControlCharacters {
  /** Sends SIGINT. Usually 3, ^C. */
  readonly vintr: number;
  /** Sends SIGQUIT. Usually 28, ^\. */
  readonly vquit: number;
  /** Erases a character. Usually 127. */
  readonly verase: number;
  /** Erases the line. Usually 21, ^U. */
  readonly vkill: number;
  /** Ends the line with no newline, so an empty one reads as end of file. Usually 4, ^D. */
  readonly veof: number;
  /** Without ICANON: how long a read waits, in tenths of a second. */
  readonly vtime: number;
  /** Without ICANON: how many bytes a read waits for. */
  readonly vmin: number;
  /** Linux ignores it. */
  readonly vswtc: number;
  /** Resumes output. Usually 17, ^Q. */
  readonly vstart: number;
  /** Pauses output. Usually 19, ^S. */
  readonly vstop: number;
  /** Sends SIGTSTP. Usually 26, ^Z. */
  readonly vsusp: number;
  /** Ends a line, as newline does. */
  readonly veol: number;
  /** Shows the line again. Usually 18, ^R. */
  readonly vreprint: number;
  /** Linux ignores it. */
  readonly vdiscard: number;
  /** Erases a word. Usually 23, ^W. */
  readonly vwerase: number;
  /** Takes the next character literally. Usually 22, ^V. */
  readonly vlnext: number;
  /** Also ends a line. */
  readonly veol2: number;
}

/** When new terminal settings take effect. */
export type TcsetattrAction =
  /** At once. */
  | 'TCSANOW'
  /** Once all output has been sent. */
  | 'TCSADRAIN'
  /** The same, and input that has not been read is dropped. */
  | 'TCSAFLUSH';

/** A terminal's settings. */
export interface TermiosInput {
  /** For what is typed. */
  readonly inputFlags?: readonly TerminalInputFlag[];
  /** For what is written. */
  readonly outputFlags?: readonly TerminalOutputFlag[];
  /** B0 means the same as outputSpeed. */
  readonly inputSpeed?: BaudRate;
  /** A pseudo-terminal remembers it, and is no slower for it. */
  readonly outputSpeed?: BaudRate;
  /** The CSIZE part of c_cflag. */
  readonly characterSize?: CharacterSize;
  /** For the line. */
  readonly controlFlags?: readonly TerminalControlFlag[];
  /** For editing, echo and signals. */
  readonly localFlags?: readonly TerminalLocalFlag[];
  /** 0 is the ordinary one. */
  readonly lineDiscipline?: number;
  /** The c_cc array. */
  readonly controlCharacters?: ControlCharactersInput;
}

/** The byte that does each job, or 0 for none; and the two numbers that govern raw reads. */
export interface ControlCharactersInput {
  /** Sends SIGINT. Usually 3, ^C. */
  readonly vintr?: number;
  /** Sends SIGQUIT. Usually 28, ^\. */
  readonly vquit?: number;
  /** Erases a character. Usually 127. */
  readonly verase?: number;
  /** Erases the line. Usually 21, ^U. */
  readonly vkill?: number;
  /** Ends the line with no newline, so an empty one reads as end of file. Usually 4, ^D. */
  readonly veof?: number;
  /** Without ICANON: how long a read waits, in tenths of a second. */
  readonly vtime?: number;
  /** Without ICANON: how many bytes a read waits for. */
  readonly vmin?: number;
  /** Linux ignores it. */
  readonly vswtc?: number;
  /** Resumes output. Usually 17, ^Q. */
  readonly vstart?: number;
  /** Pauses output. Usually 19, ^S. */
  readonly vstop?: number;
  /** Sends SIGTSTP. Usually 26, ^Z. */
  readonly vsusp?: number;
  /** Ends a line, as newline does. */
  readonly veol?: number;
  /** Shows the line again. Usually 18, ^R. */
  readonly vreprint?: number;
  /** Linux ignores it. */
  readonly vdiscard?: number;
  /** Erases a word. Usually 23, ^W. */
  readonly vwerase?: number;
  /** Takes the next character literally. Usually 22, ^V. */
  readonly vlnext?: number;
  /** Also ends a line. */
  readonly veol2?: number;
}

/** What tcflush drops. */
export type TerminalQueue =
  /** Input that has not been read. */
  | 'TCIFLUSH'
  /** Output that has not been sent. */
  | 'TCOFLUSH'
  /** Both. */
  | 'TCIOFLUSH';

/** What tcflow does. */
export type TcflowAction =
  /** Pause output, so that writers wait. */
  | 'TCOOFF'
  /** Resume it. */
  | 'TCOON'
  /** Send vstop, asking the other end to pause. */
  | 'TCIOFF'
  /** Send vstart. */
  | 'TCION';

/** The answer to a call. An errno is data, not a GraphQL error. */
export interface CallResult {
  /** For awaitCall. */
  readonly id: string;
  readonly call: string;
  /** The process that made the call. */
  readonly pid: number;
  readonly state: CallState;
  /** What C would see: -1 with errno on failure. Null unless RETURNED. */
  readonly ret: Long | null;
  readonly errno: Errno | null;
  /** What strerror says of errno. */
  readonly message: string | null;
  /** Why the call failed, from the sandbox's state. Only if it is asked for. */
  readonly explanation?: string | null;
  /** How the process ended, for ENDED. Null if its parent reaped it before that could be read. */
  readonly endedWith: WaitStatus | null;
  /** One line in the style of strace. */
  readonly trace: string;
  /** What the call did to /work, /tmp and /dev/shm. Only if it is asked for. */
  readonly changes?: Change[];
}

export type PlainResult = CallResult;

export interface DataResult extends CallResult {
  /** The bytes that the call gave. Null unless it succeeded. */
  readonly data: Data | null;
  /** From read: the same bytes, as typed records. */
  readonly decoded: Decoded | null;
}

export interface VectorResult extends CallResult {
  /** What each buffer received. */
  readonly buffers: Data[] | null;
  /** All of it as one. */
  readonly data: Data | null;
}

export interface SendfileResult extends CallResult {
  /** Where it stopped, if an offset was given. */
  readonly offset: Long | null;
}

export interface CopyFileRangeResult extends CallResult {
  /** Where it stopped, if an offset was given. */
  readonly inOffset: Long | null;
  /** Where it stopped, if an offset was given. */
  readonly outOffset: Long | null;
}

export interface FcntlResult extends CallResult {
  /** From F_GETLK and F_OFD_GETLK. */
  readonly lock: Lock | null;
  /** From F_GETOWN_EX. */
  readonly owner: FileOwner | null;
  /** From F_GETOWNER_UIDS. */
  readonly ownerUids: OwnerUids | null;
  /** From F_GET_RW_HINT. */
  readonly hint: WriteHint | null;
  /** From F_GETFL and F_GETFD. */
  readonly flags: OpenFlag[] | null;
  /** From F_GETSIG. Null stands for the usual SIGIO. */
  readonly signal: Signal | null;
  /** From F_GETLEASE. */
  readonly lease: LockType | null;
  /** From F_GET_SEALS. */
  readonly seals: Seal[] | null;
}

export interface StatResult extends CallResult {
  /** Null unless the call succeeded. */
  readonly stat: Stat | null;
}

export interface StatxResult extends CallResult {
  /** Null unless the call succeeded. */
  readonly statx: Statx | null;
}

export interface UmaskResult extends CallResult {
  /** The old mask, in octal. */
  readonly previous: Mode | null;
}

export interface StatvfsResult extends CallResult {
  /** Null unless the call succeeded. */
  readonly statvfs: Statvfs | null;
}

export interface StatfsResult extends CallResult {
  /** Null unless the call succeeded. */
  readonly statfs: Statvfs | null;
}

export interface ListxattrResult extends CallResult {
  /** The bytes that the call gave. Null unless it succeeded. */
  readonly data: Data | null;
  /** The names. `data` has their exact bytes. */
  readonly names: string[] | null;
}

export interface GetdentsResult extends CallResult {
  /** The next entries. None at the end. */
  readonly entries: DirectoryEntry[] | null;
}

export interface SpawnResult extends CallResult {
  /** The child's pid. */
  readonly child: number | null;
  /** After a failure: "fork", "execve", or the action or attribute. */
  readonly failedStep: string | null;
}

export interface WaitResult extends CallResult {
  /** What happened to the child. Null if none was found. */
  readonly status: WaitStatus | null;
}

export interface SignalInfoResult extends CallResult {
  /** What happened. Null if no child had changed. */
  readonly info: SignalInfo | null;
}

export interface Wait4Result extends CallResult {
  /** What happened to the child. Null if none was found. */
  readonly status: WaitStatus | null;
  /** What the child used. */
  readonly usage: Rusage | null;
}

export interface UnameResult extends CallResult {
  /** The names. */
  readonly system: SystemName | null;
}

export interface PrctlResult extends CallResult {
  /** From PR_GET_NAME. */
  readonly name: string | null;
  /** From PR_GET_PDEATHSIG. */
  readonly signal: Signal | null;
  /** From PR_GET_CHILD_SUBREAPER. */
  readonly enabled: boolean | null;
}

export interface RlimitResult extends CallResult {
  /** The limits. */
  readonly limit: Rlimit | null;
}

export interface PrlimitResult extends CallResult {
  /** The limits before the call. */
  readonly previous: Rlimit | null;
}

export interface RusageResult extends CallResult {
  /** What was used. */
  readonly usage: Rusage | null;
}

export interface TimesResult extends CallResult {
  /** The time used. */
  readonly times: ProcessTimes | null;
}

export interface SchedulerResult extends CallResult {
  /** The policy, by name. */
  readonly policy: SchedulingPolicy | null;
  /** SCHED_RESET_ON_FORK: children inherit no real-time policy or negative nice value. */
  readonly resetOnFork: boolean | null;
}

export interface SchedParamResult extends CallResult {
  /** The real-time priority: 1 to 99, and 0 under any other policy. */
  readonly priority: number | null;
}

export interface SchedIntervalResult extends CallResult {
  /** The length of its turn. */
  readonly interval: Timespec | null;
}

export interface AffinityResult extends CallResult {
  /** The numbers of the processors. */
  readonly cpus: number[] | null;
}

export interface IdsResult extends CallResult {
  /** The real id. */
  readonly real: Long | null;
  /** The effective id. */
  readonly effective: Long | null;
  /** The saved id. */
  readonly saved: Long | null;
}

export interface GroupsResult extends CallResult {
  /** The groups, in rising order. */
  readonly groups: Long[] | null;
}

export interface SigactionResult extends CallResult {
  /** The action before the call. */
  readonly previous: SignalAction | null;
}

export interface SigaltstackResult extends CallResult {
  /** The stack before the call. */
  readonly previous: SignalStack | null;
}

export interface SigprocmaskResult extends CallResult {
  /** The signals that were blocked before the call. */
  readonly previous: Signal[] | null;
}

export interface SigpendingResult extends CallResult {
  /** The pending signals. */
  readonly signals: Signal[] | null;
}

export interface ItimerResult extends CallResult {
  /** The time left, and the period. */
  readonly setting: Itimerval | null;
}

export interface ItimerSetResult extends CallResult {
  /** The setting before the call. */
  readonly previous: Itimerval | null;
}

export interface TimeOfDayResult extends CallResult {
  /** The time. */
  readonly time: Timeval | null;
}

export interface ClockResult extends CallResult {
  /** Its reading. */
  readonly time: Timespec | null;
}

export interface ClockResolutionResult extends CallResult {
  /** The step. */
  readonly resolution: Timespec | null;
}

export interface SleepResult extends CallResult {
  /** After EINTR, what was left of a relative sleep. */
  readonly remaining: Timespec | null;
}

export interface TimerCreateResult extends CallResult {
  /** The new timer. */
  readonly timerId: number | null;
}

export interface TimerSetResult extends CallResult {
  /** The setting before the call. */
  readonly previous: Itimerspec | null;
}

export interface TimerResult extends CallResult {
  /** The time that is left, and the period. */
  readonly setting: Itimerspec | null;
}

export interface PairResult extends CallResult {
  /** The two new descriptors. */
  readonly fds: number[] | null;
}

export interface SelectResult extends CallResult {
  /** Those that can be read without waiting. Null if that set was not given. */
  readonly readFds: number[] | null;
  /** Those that can be written without waiting. Null if that set was not given. */
  readonly writeFds: number[] | null;
  /** Those that have urgent data. Null if that set was not given. */
  readonly exceptFds: number[] | null;
  /** What was left of select's timeout. */
  readonly remaining: Timeval | null;
}

export interface PollResult extends CallResult {
  /** Those with any `revents`, in the order given. */
  readonly ready: PollFd[] | null;
}

export interface EpollWaitResult extends CallResult {
  /** One for each descriptor that is ready. */
  readonly events: EpollEvent[] | null;
}

export interface SocketAddressResult extends CallResult {
  /** The socket's own address from getsockname, and otherwise its peer's. */
  readonly address: SocketAddress | null;
}

export interface RecvfromResult extends CallResult {
  /** The bytes that the call gave. Null unless it succeeded. */
  readonly data: Data | null;
  /** Who sent it. Null on TCP, and for a sender with no name. */
  readonly address: SocketAddress | null;
}

export interface RecvmsgResult extends CallResult {
  /** The bytes that the call gave. Null unless it succeeded. */
  readonly data: Data | null;
  /** Who sent it. Null on TCP, and for a sender with no name. */
  readonly address: SocketAddress | null;
  /** The descriptors that came with it, now open in this process. */
  readonly fds: number[] | null;
  /** With SO_PASSCRED: the sender. */
  readonly credentials: SocketCredentials | null;
  /** With SO_TIMESTAMP: when it arrived. */
  readonly timestamp: Timeval | null;
  /** With SO_TIMESTAMPNS: when it arrived. */
  readonly timestampNs: Timespec | null;
  /** With IP_RECVTTL: its time to live. */
  readonly ttl: number | null;
  /** With IPV6_RECVHOPLIMIT. */
  readonly hopLimit: number | null;
  /** With IP_PKTINFO. */
  readonly packetInfo: PacketInfo | null;
  /** With IPV6_RECVPKTINFO. */
  readonly packetInfo6: PacketInfo6 | null;
  /** What the kernel says of the message, such as MSG_TRUNC. */
  readonly flags: MessageFlag[] | null;
}

export interface GetsockoptResult extends CallResult {
  /** The value as a plain int. */
  readonly value: number | null;
  /** For an option that is on or off. */
  readonly enabled: boolean | null;
  /** For SO_LINGER. */
  readonly linger: Linger | null;
  /** For SO_RCVTIMEO and SO_SNDTIMEO. Zero is for ever. */
  readonly timeout: Timeval | null;
  /** For SO_BINDTODEVICE and TCP_CONGESTION. */
  readonly name: string | null;
  /** From SO_ERROR. Null if there was none. */
  readonly error: Errno | null;
  /** From SO_DOMAIN. */
  readonly domain: SocketDomain | null;
  /** From SO_TYPE. */
  readonly type: SocketType | null;
  /** From SO_PROTOCOL. */
  readonly protocol: SocketProtocol | null;
  /** From SO_PEERCRED. */
  readonly credentials: SocketCredentials | null;
  /** From TCP_INFO. */
  readonly tcpInfo: TcpInfo | null;
}

export interface MsgrcvResult extends CallResult {
  /** The type of the message that was taken. */
  readonly type: Long | null;
  /** Its text. */
  readonly data: Data | null;
}

export interface MsgctlResult extends CallResult {
  /** From IPC_STAT, and the commands like it. */
  readonly status: MessageQueueStatus | null;
  /** From IPC_INFO. */
  readonly limits: MessageQueueLimits | null;
  /** From MSG_INFO. */
  readonly usage: MessageQueueUsage | null;
}

export interface SemctlResult extends CallResult {
  /** From GETALL. */
  readonly values: number[] | null;
  /** From IPC_STAT, and the commands like it. */
  readonly status: SemaphoreSetStatus | null;
  /** From IPC_INFO. */
  readonly limits: SemaphoreLimits | null;
  /** From SEM_INFO. */
  readonly usage: SemaphoreUsage | null;
}

export interface ShmctlResult extends CallResult {
  /** From IPC_STAT, and the commands like it. */
  readonly status: SharedMemoryStatus | null;
  /** From IPC_INFO. */
  readonly limits: SharedMemoryLimits | null;
  /** From SHM_INFO. */
  readonly usage: SharedMemoryUsage | null;
}

export interface MqReceiveResult extends CallResult {
  /** The bytes that the call gave. Null unless it succeeded. */
  readonly data: Data | null;
  /** What the message was sent with. */
  readonly priority: number | null;
}

export interface MqGetattrResult extends CallResult {
  /** Null unless the call succeeded. */
  readonly attributes: MqAttributes | null;
}

export interface MqSetattrResult extends CallResult {
  /** The attributes before the call. */
  readonly previous: MqAttributes | null;
}

export interface IoctlResult extends CallResult {
  /** From the requests that get a number. */
  readonly value: number | null;
  /** From TIOCGWINSZ. */
  readonly windowSize: WindowSize | null;
  /** From the requests that get a yes or no. */
  readonly enabled: boolean | null;
}

export interface PtsnameResult extends CallResult {
  /** Such as "/dev/pts/0". */
  readonly path: string | null;
}

export interface TermiosResult extends CallResult {
  /** Null unless the call succeeded. */
  readonly attributes: Termios | null;
}

export interface OpenCall extends CommonCallArguments {
  /** The file to open. */
  readonly path: Bytes | Pointer;
  /** One access mode, and any options. Left out: ["O_RDONLY"]. */
  readonly flags?: readonly OpenFlag[];
  /** Raw bits to OR into `flags`, for values that have no name here. */
  readonly extraBits?: number;
  /** The permissions of a new file, before the umask. Left out: 0o666. */
  readonly mode?: Mode;
}

export interface OpenatCall extends CommonCallArguments {
  /** The folder that a relative path starts from. Left out: "AT_FDCWD". */
  readonly dirFd?: Handle;
  /** The file to open. */
  readonly path: Bytes | Pointer;
  /** One access mode, and any options. Left out: ["O_RDONLY"]. */
  readonly flags?: readonly OpenFlag[];
  /** Raw bits to OR into `flags`, for values that have no name here. */
  readonly extraBits?: number;
  /** The permissions of a new file, before the umask. Left out: 0o666. */
  readonly mode?: Mode;
}

export interface CreatCall extends CommonCallArguments {
  /** The file. */
  readonly path: Bytes | Pointer;
  /** The permissions of a new file, before the umask. Left out: 0o666. */
  readonly mode?: Mode;
}

export interface CloseCall extends CommonCallArguments {
  /** The descriptor to close. */
  readonly fd: Handle;
}

export interface CloseRangeCall extends CommonCallArguments {
  /** The lowest descriptor. */
  readonly first: Handle;
  /** The highest. -1 is the highest there can be. Left out: -1. */
  readonly last?: Handle;
  /** Options. */
  readonly flags?: readonly CloseRangeFlag[];
}

export interface DupCall extends CommonCallArguments {
  /** The descriptor to copy. */
  readonly fd: Handle;
}

export interface Dup2Call extends CommonCallArguments {
  /** The descriptor to copy. */
  readonly oldFd: Handle;
  /** The number of the copy. Whatever was open there is closed. */
  readonly newFd: Handle;
}

export interface Dup3Call extends CommonCallArguments {
  /** The descriptor to copy. */
  readonly oldFd: Handle;
  /** The number of the copy. Whatever was open there is closed. */
  readonly newFd: Handle;
  /** O_CLOEXEC, or none. */
  readonly flags?: readonly OpenFlag[];
}

export interface Openat2Call extends CommonCallArguments {
  /** The folder that a relative path starts from. Left out: "AT_FDCWD". */
  readonly dirFd?: Handle;
  /** The file to open. */
  readonly path: Bytes | Pointer;
  /** One access mode, and any options. Left out: ["O_RDONLY"]. */
  readonly flags?: readonly OpenFlag[];
  /** Raw bits to OR into `flags`, for values that have no name here. */
  readonly extraBits?: number;
  /** The permissions of a new file, before the umask. Left out: 0666 if the flags may make one, and else 0. */
  readonly mode?: Mode;
  /** Where the path may lead. */
  readonly resolve?: readonly ResolveFlag[];
}

export interface ReadCall extends CommonCallArguments {
  /** A descriptor open for reading. */
  readonly fd: Handle;
  /** The most bytes to read. */
  readonly count: Long;
}

export interface WriteCall extends CommonCallArguments {
  /** A descriptor open for writing. */
  readonly fd: Handle;
  /** The bytes to write. */
  readonly data: Bytes | Pointer;
}

export interface PreadCall extends CommonCallArguments {
  /** A descriptor open for reading. */
  readonly fd: Handle;
  /** The most bytes to read. */
  readonly count: Long;
  /** Where in the file. The descriptor's own offset stays put. */
  readonly offset: Long;
}

export interface PwriteCall extends CommonCallArguments {
  /** A descriptor open for writing. */
  readonly fd: Handle;
  /** The bytes to write. */
  readonly data: Bytes | Pointer;
  /** Where in the file. The descriptor's own offset stays put. */
  readonly offset: Long;
}

export interface ReadvCall extends CommonCallArguments {
  /** A descriptor open for reading. */
  readonly fd: Handle;
  /** The size of each buffer. They are filled in order. */
  readonly counts: readonly Long[];
}

export interface WritevCall extends CommonCallArguments {
  /** A descriptor open for writing. */
  readonly fd: Handle;
  /** The pieces, written in order as one. */
  readonly buffers: readonly (Bytes | Pointer)[];
}

export interface PreadvCall extends CommonCallArguments {
  /** A descriptor open for reading. */
  readonly fd: Handle;
  /** The size of each buffer. They are filled in order. */
  readonly counts: readonly Long[];
  /** Where in the file. The descriptor's own offset stays put. */
  readonly offset: Long;
  /** If given, the call is made as preadv2 or pwritev2. */
  readonly flags?: readonly TransferFlag[];
}

export interface PwritevCall extends CommonCallArguments {
  /** A descriptor open for writing. */
  readonly fd: Handle;
  /** The pieces, written in order as one. */
  readonly buffers: readonly (Bytes | Pointer)[];
  /** Where in the file. The descriptor's own offset stays put. */
  readonly offset: Long;
  /** If given, the call is made as preadv2 or pwritev2. */
  readonly flags?: readonly TransferFlag[];
}

export interface LseekCall extends CommonCallArguments {
  /** The descriptor. */
  readonly fd: Handle;
  /** How far. */
  readonly offset: Long;
  /** From where. Left out: "SEEK_SET". */
  readonly whence?: Whence;
}

export interface SendfileCall extends CommonCallArguments {
  /** The descriptor to write to. */
  readonly outFd: Handle;
  /** The descriptor to read from. */
  readonly inFd: Handle;
  /** Where to start. Left out: the descriptor's own offset, which then moves. */
  readonly offset?: Long;
  /** The most bytes to copy. */
  readonly count: Long;
}

export interface CopyFileRangeCall extends CommonCallArguments {
  /** The descriptor to read from. */
  readonly inFd: Handle;
  /** Where to start. Left out: the descriptor's own offset, which then moves. */
  readonly inOffset?: Long;
  /** The descriptor to write to. */
  readonly outFd: Handle;
  /** Where to start. Left out: the descriptor's own offset, which then moves. */
  readonly outOffset?: Long;
  /** The most bytes to copy. */
  readonly length: Long;
  /** The flags argument. Linux defines none, and refuses all but 0. Left out: 0. */
  readonly extraBits?: number;
}

export interface SpliceCall extends CommonCallArguments {
  /** The descriptor to read from. */
  readonly inFd: Handle;
  /** Where to start. Left out: the descriptor's own offset, which then moves. */
  readonly inOffset?: Long;
  /** The descriptor to write to. */
  readonly outFd: Handle;
  /** Where to start. Left out: the descriptor's own offset, which then moves. */
  readonly outOffset?: Long;
  /** The most bytes to copy. */
  readonly length: Long;
  /** Options. */
  readonly flags?: readonly SpliceFlag[];
}

export interface TeeCall extends CommonCallArguments {
  /** The descriptor to read from. */
  readonly inFd: Handle;
  /** The descriptor to write to. */
  readonly outFd: Handle;
  /** The most bytes to copy. */
  readonly length: Long;
  /** Options. */
  readonly flags?: readonly SpliceFlag[];
}

export interface FcntlCall extends CommonCallArguments {
  /** The descriptor. */
  readonly fd: Handle;
  /** What to do. Each command says which further argument it takes. */
  readonly cmd: FcntlCommand;
  /** The argument as a plain number. Left out: 0. */
  readonly arg?: Long;
  /** For F_SETFL and F_SETFD. */
  readonly flags?: readonly OpenFlag[];
  /** For the lock commands. */
  readonly lock?: LockInput;
  /** For F_SETOWN, where the pid has a name. */
  readonly pid?: Handle;
  /** For F_SETOWN_EX. */
  readonly owner?: FileOwnerInput;
  /** For F_SETSIG. */
  readonly signal?: Signal;
  /** For F_SETLEASE. */
  readonly lease?: LockType;
  /** For F_NOTIFY. */
  readonly events?: readonly DirectoryEvent[];
  /** For F_ADD_SEALS. */
  readonly seals?: readonly Seal[];
  /** For F_SET_RW_HINT. */
  readonly hint?: WriteHint;
}

export interface FlockCall extends CommonCallArguments {
  /** The file. */
  readonly fd: Handle;
  /** One operation, perhaps with LOCK_NB. */
  readonly operation: readonly FlockOperation[];
}

export interface LockfCall extends CommonCallArguments {
  /** The file. To be locked, it must be open for writing. */
  readonly fd: Handle;
  /** What to do. */
  readonly cmd: LockfCommand;
  /** How many bytes. 0 is all that follow; below 0, those before. Left out: 0. */
  readonly length?: Long;
}

export interface FsyncCall extends CommonCallArguments {
  /** The file. */
  readonly fd: Handle;
}

export interface FdatasyncCall extends CommonCallArguments {
  /** The file. */
  readonly fd: Handle;
}

export type SyncCall = CommonCallArguments;

export interface SyncfsCall extends CommonCallArguments {
  /** Any file on it. */
  readonly fd: Handle;
}

export interface TruncateCall extends CommonCallArguments {
  /** The file. */
  readonly path: Bytes | Pointer;
  /** The new size. Growing leaves a hole. */
  readonly length: Long;
}

export interface FtruncateCall extends CommonCallArguments {
  /** The file, open for writing. */
  readonly fd: Handle;
  /** The new size. Growing leaves a hole. */
  readonly length: Long;
}

export interface FallocateCall extends CommonCallArguments {
  /** The file, open for writing. */
  readonly fd: Handle;
  /** C's `mode`. Left out: reserve and grow. */
  readonly flags?: readonly FallocateFlag[];
  /** Where the range starts. Left out: 0. */
  readonly offset?: Long;
  /** How long it is. */
  readonly length: Long;
}

export interface PosixFallocateCall extends CommonCallArguments {
  /** The file, open for writing. */
  readonly fd: Handle;
  /** Where the range starts. Left out: 0. */
  readonly offset?: Long;
  /** How long it is. */
  readonly length: Long;
}

export interface PosixFadviseCall extends CommonCallArguments {
  /** The file. */
  readonly fd: Handle;
  /** Where the range starts. Left out: 0. */
  readonly offset?: Long;
  /** How long it is. 0 reaches the end. Left out: 0. */
  readonly length?: Long;
  /** The advice. */
  readonly advice: FileAdvice;
}

export interface GetrandomCall extends CommonCallArguments {
  /** How many bytes. */
  readonly count: Long;
  /** Options. */
  readonly flags?: readonly RandomFlag[];
}

export interface StatCall extends CommonCallArguments {
  /** The file. */
  readonly path: Bytes | Pointer;
}

export interface LstatCall extends CommonCallArguments {
  /** The file. */
  readonly path: Bytes | Pointer;
}

export interface FstatCall extends CommonCallArguments {
  /** The file. */
  readonly fd: Handle;
}

export interface FstatatCall extends CommonCallArguments {
  /** The folder that a relative path starts from. Left out: "AT_FDCWD". */
  readonly dirFd?: Handle;
  /** The file. */
  readonly path: Bytes | Pointer;
  /** AT_SYMLINK_NOFOLLOW, AT_EMPTY_PATH or AT_NO_AUTOMOUNT. */
  readonly flags?: readonly AtFlag[];
}

export interface StatxCall extends CommonCallArguments {
  /** The folder that a relative path starts from. Left out: "AT_FDCWD". */
  readonly dirFd?: Handle;
  /** The file. */
  readonly path: Bytes | Pointer;
  /** Those of fstatat, and one of the AT_STATX ones. */
  readonly flags?: readonly AtFlag[];
  /** The fields wanted. Left out: ["STATX_BASIC_STATS","STATX_BTIME"]. */
  readonly mask?: readonly StatxField[];
  /** Raw bits to OR into `mask`, for values that have no name here. */
  readonly extraBits?: number;
}

export interface AccessCall extends CommonCallArguments {
  /** The file. */
  readonly path: Bytes | Pointer;
  /** All of these must be allowed. */
  readonly mode: readonly AccessMode[];
  /** Raw bits to OR into `mode`, for values that have no name here. */
  readonly extraBits?: number;
}

export interface FaccessatCall extends CommonCallArguments {
  /** The folder that a relative path starts from. Left out: "AT_FDCWD". */
  readonly dirFd?: Handle;
  /** The file. */
  readonly path: Bytes | Pointer;
  /** All of these must be allowed. */
  readonly mode: readonly AccessMode[];
  /** Raw bits to OR into `mode`, for values that have no name here. */
  readonly extraBits?: number;
  /** AT_EACCESS, AT_SYMLINK_NOFOLLOW or AT_EMPTY_PATH. */
  readonly flags?: readonly AtFlag[];
}

export interface Faccessat2Call extends CommonCallArguments {
  /** The folder that a relative path starts from. Left out: "AT_FDCWD". */
  readonly dirFd?: Handle;
  /** The file. */
  readonly path: Bytes | Pointer;
  /** All of these must be allowed. */
  readonly mode: readonly AccessMode[];
  /** Raw bits to OR into `mode`, for values that have no name here. */
  readonly extraBits?: number;
  /** AT_EACCESS, AT_SYMLINK_NOFOLLOW or AT_EMPTY_PATH. */
  readonly flags?: readonly AtFlag[];
}

export interface ChmodCall extends CommonCallArguments {
  /** The file. */
  readonly path: Bytes | Pointer;
  /** The new permissions. The umask does not apply. */
  readonly mode: Mode;
}

export interface FchmodCall extends CommonCallArguments {
  /** The file. */
  readonly fd: Handle;
  /** The new permissions. The umask does not apply. */
  readonly mode: Mode;
}

export interface FchmodatCall extends CommonCallArguments {
  /** The folder that a relative path starts from. Left out: "AT_FDCWD". */
  readonly dirFd?: Handle;
  /** The file. */
  readonly path: Bytes | Pointer;
  /** The new permissions. The umask does not apply. */
  readonly mode: Mode;
  /** AT_SYMLINK_NOFOLLOW: fail with EOPNOTSUPP for a link, which has no mode. */
  readonly flags?: readonly AtFlag[];
}

export interface ChownCall extends CommonCallArguments {
  /** The file. */
  readonly path: Bytes | Pointer;
  /** The new owner. -1 keeps it. Left out: -1. */
  readonly uid?: Long;
  /** The new group. -1 keeps it. Left out: -1. */
  readonly gid?: Long;
}

export interface FchownCall extends CommonCallArguments {
  /** The file. */
  readonly fd: Handle;
  /** The new owner. -1 keeps it. Left out: -1. */
  readonly uid?: Long;
  /** The new group. -1 keeps it. Left out: -1. */
  readonly gid?: Long;
}

export interface LchownCall extends CommonCallArguments {
  /** The file. */
  readonly path: Bytes | Pointer;
  /** The new owner. -1 keeps it. Left out: -1. */
  readonly uid?: Long;
  /** The new group. -1 keeps it. Left out: -1. */
  readonly gid?: Long;
}

export interface FchownatCall extends CommonCallArguments {
  /** The folder that a relative path starts from. Left out: "AT_FDCWD". */
  readonly dirFd?: Handle;
  /** The file. */
  readonly path: Bytes | Pointer;
  /** The new owner. -1 keeps it. Left out: -1. */
  readonly uid?: Long;
  /** The new group. -1 keeps it. Left out: -1. */
  readonly gid?: Long;
  /** AT_SYMLINK_NOFOLLOW or AT_EMPTY_PATH. */
  readonly flags?: readonly AtFlag[];
}

export interface UmaskCall extends CommonCallArguments {
  /** The bits to withhold. */
  readonly mask: Mode;
}

export interface UtimeCall extends CommonCallArguments {
  /** The file. */
  readonly path: Bytes | Pointer;
  /** Left out: both become now. */
  readonly times?: UtimbufInput;
}

export interface UtimesCall extends CommonCallArguments {
  /** The file. */
  readonly path: Bytes | Pointer;
  /** The new access time. With neither time given, both become now. */
  readonly atime?: TimevalInput;
  /** The new modification time. */
  readonly mtime?: TimevalInput;
}

export interface UtimensatCall extends CommonCallArguments {
  /** The folder that a relative path starts from. Left out: "AT_FDCWD". */
  readonly dirFd?: Handle;
  /** The file. */
  readonly path: Bytes | Pointer;
  /** The new access time. With neither time given, both become now. */
  readonly atime?: FileTimeInput;
  /** The new modification time. */
  readonly mtime?: FileTimeInput;
  /** AT_SYMLINK_NOFOLLOW or AT_EMPTY_PATH. */
  readonly flags?: readonly AtFlag[];
}

export interface FutimensCall extends CommonCallArguments {
  /** The file. */
  readonly fd: Handle;
  /** The new access time. With neither time given, both become now. */
  readonly atime?: FileTimeInput;
  /** The new modification time. */
  readonly mtime?: FileTimeInput;
}

export interface StatvfsCall extends CommonCallArguments {
  /** Any file on the file system. */
  readonly path: Bytes | Pointer;
}

export interface FstatvfsCall extends CommonCallArguments {
  /** Any open file on the file system. */
  readonly fd: Handle;
}

export interface StatfsCall extends CommonCallArguments {
  /** Any file on the file system. */
  readonly path: Bytes | Pointer;
}

export interface FstatfsCall extends CommonCallArguments {
  /** Any open file on the file system. */
  readonly fd: Handle;
}

export interface PathconfCall extends CommonCallArguments {
  /** Any file on the file system. */
  readonly path: Bytes | Pointer;
  /** What to look up. */
  readonly name: PathVariable;
}

export interface FpathconfCall extends CommonCallArguments {
  /** Any open file on the file system. */
  readonly fd: Handle;
  /** What to look up. */
  readonly name: PathVariable;
}

export interface GetxattrCall extends CommonCallArguments {
  /** The file. */
  readonly path: Bytes | Pointer;
  /** With its namespace, as in "user.colour". */
  readonly name: Bytes | Pointer;
  /** The most bytes to get. 0 only asks how many there are. Left out: 65536. */
  readonly size?: Long;
}

export interface LgetxattrCall extends CommonCallArguments {
  /** The file or link. */
  readonly path: Bytes | Pointer;
  /** With its namespace, as in "user.colour". */
  readonly name: Bytes | Pointer;
  /** The most bytes to get. 0 only asks how many there are. Left out: 65536. */
  readonly size?: Long;
}

export interface FgetxattrCall extends CommonCallArguments {
  /** The file. */
  readonly fd: Handle;
  /** With its namespace, as in "user.colour". */
  readonly name: Bytes | Pointer;
  /** The most bytes to get. 0 only asks how many there are. Left out: 65536. */
  readonly size?: Long;
}

export interface SetxattrCall extends CommonCallArguments {
  /** The file. */
  readonly path: Bytes | Pointer;
  /** With its namespace, as in "user.colour". */
  readonly name: Bytes | Pointer;
  /** Its value. */
  readonly value: Bytes | Pointer;
  /** A condition. */
  readonly flags?: readonly XattrFlag[];
}

export interface LsetxattrCall extends CommonCallArguments {
  /** The file or link. */
  readonly path: Bytes | Pointer;
  /** With its namespace, as in "user.colour". */
  readonly name: Bytes | Pointer;
  /** Its value. */
  readonly value: Bytes | Pointer;
  /** A condition. */
  readonly flags?: readonly XattrFlag[];
}

export interface FsetxattrCall extends CommonCallArguments {
  /** The file. */
  readonly fd: Handle;
  /** With its namespace, as in "user.colour". */
  readonly name: Bytes | Pointer;
  /** Its value. */
  readonly value: Bytes | Pointer;
  /** A condition. */
  readonly flags?: readonly XattrFlag[];
}

export interface ListxattrCall extends CommonCallArguments {
  /** The file. */
  readonly path: Bytes | Pointer;
  /** The most bytes to get. 0 only asks how many there are. Left out: 65536. */
  readonly size?: Long;
}

export interface LlistxattrCall extends CommonCallArguments {
  /** The file or link. */
  readonly path: Bytes | Pointer;
  /** The most bytes to get. 0 only asks how many there are. Left out: 65536. */
  readonly size?: Long;
}

export interface FlistxattrCall extends CommonCallArguments {
  /** The file. */
  readonly fd: Handle;
  /** The most bytes to get. 0 only asks how many there are. Left out: 65536. */
  readonly size?: Long;
}

export interface RemovexattrCall extends CommonCallArguments {
  /** The file. */
  readonly path: Bytes | Pointer;
  /** With its namespace, as in "user.colour". */
  readonly name: Bytes | Pointer;
}

export interface LremovexattrCall extends CommonCallArguments {
  /** The file or link. */
  readonly path: Bytes | Pointer;
  /** With its namespace, as in "user.colour". */
  readonly name: Bytes | Pointer;
}

export interface FremovexattrCall extends CommonCallArguments {
  /** The file. */
  readonly fd: Handle;
  /** With its namespace, as in "user.colour". */
  readonly name: Bytes | Pointer;
}

export interface MkdirCall extends CommonCallArguments {
  /** Its name. */
  readonly path: Bytes | Pointer;
  /** Its permissions, before the umask. Left out: 0o777. */
  readonly mode?: Mode;
}

export interface MkdiratCall extends CommonCallArguments {
  /** The folder that a relative path starts from. Left out: "AT_FDCWD". */
  readonly dirFd?: Handle;
  /** Its name. */
  readonly path: Bytes | Pointer;
  /** Its permissions, before the umask. Left out: 0o777. */
  readonly mode?: Mode;
}

export interface RmdirCall extends CommonCallArguments {
  /** The directory. */
  readonly path: Bytes | Pointer;
}

export interface GetdentsCall extends CommonCallArguments {
  /** The directory. */
  readonly fd: Handle;
  /** The size of the buffer, in bytes. Left out: 32768. */
  readonly count?: Long;
}

export interface ChdirCall extends CommonCallArguments {
  /** The directory. */
  readonly path: Bytes | Pointer;
}

export interface FchdirCall extends CommonCallArguments {
  /** The directory. */
  readonly fd: Handle;
}

export interface GetcwdCall extends CommonCallArguments {
  /** The size of the buffer. ERANGE if the path and its NUL need more. Left out: 4096. */
  readonly size?: Long;
}

export interface ChrootCall extends CommonCallArguments {
  /** The directory. */
  readonly path: Bytes | Pointer;
}

export interface RenameCall extends CommonCallArguments {
  /** The name to change. */
  readonly oldPath: Bytes | Pointer;
  /** The new name. A file that has it is replaced. */
  readonly newPath: Bytes | Pointer;
}

export interface RenameatCall extends CommonCallArguments {
  /** The folder that a relative path starts from. Left out: "AT_FDCWD". */
  readonly oldDirFd?: Handle;
  /** The name to change. */
  readonly oldPath: Bytes | Pointer;
  /** The folder that a relative path starts from. Left out: "AT_FDCWD". */
  readonly newDirFd?: Handle;
  /** The new name. A file that has it is replaced. */
  readonly newPath: Bytes | Pointer;
}

export interface Renameat2Call extends CommonCallArguments {
  /** The folder that a relative path starts from. Left out: "AT_FDCWD". */
  readonly oldDirFd?: Handle;
  /** The name to change. */
  readonly oldPath: Bytes | Pointer;
  /** The folder that a relative path starts from. Left out: "AT_FDCWD". */
  readonly newDirFd?: Handle;
  /** The new name. A file that has it is replaced. */
  readonly newPath: Bytes | Pointer;
  /** Options. */
  readonly flags?: readonly RenameFlag[];
  /** Raw bits to OR into `flags`, for values that have no name here. */
  readonly extraBits?: number;
}

export interface LinkCall extends CommonCallArguments {
  /** The file. */
  readonly oldPath: Bytes | Pointer;
  /** The new name. */
  readonly newPath: Bytes | Pointer;
}

export interface LinkatCall extends CommonCallArguments {
  /** The folder that a relative path starts from. Left out: "AT_FDCWD". */
  readonly oldDirFd?: Handle;
  /** The file. */
  readonly oldPath: Bytes | Pointer;
  /** The folder that a relative path starts from. Left out: "AT_FDCWD". */
  readonly newDirFd?: Handle;
  /** The new name. */
  readonly newPath: Bytes | Pointer;
  /** AT_SYMLINK_FOLLOW or AT_EMPTY_PATH. */
  readonly flags?: readonly AtFlag[];
}

export interface SymlinkCall extends CommonCallArguments {
  /** What the link says. It need not exist. */
  readonly target: Bytes | Pointer;
  /** The name of the link. */
  readonly path: Bytes | Pointer;
}

export interface SymlinkatCall extends CommonCallArguments {
  /** What the link says. It need not exist. */
  readonly target: Bytes | Pointer;
  /** The folder that a relative path starts from. Left out: "AT_FDCWD". */
  readonly dirFd?: Handle;
  /** The name of the link. */
  readonly path: Bytes | Pointer;
}

export interface ReadlinkCall extends CommonCallArguments {
  /** The link. */
  readonly path: Bytes | Pointer;
  /** The most bytes to get. A longer target is cut. Left out: 4096. */
  readonly count?: Long;
}

export interface ReadlinkatCall extends CommonCallArguments {
  /** The folder that a relative path starts from. Left out: "AT_FDCWD". */
  readonly dirFd?: Handle;
  /** The link. */
  readonly path: Bytes | Pointer;
  /** The most bytes to get. A longer target is cut. Left out: 4096. */
  readonly count?: Long;
}

export interface UnlinkCall extends CommonCallArguments {
  /** The name. */
  readonly path: Bytes | Pointer;
}

export interface UnlinkatCall extends CommonCallArguments {
  /** The folder that a relative path starts from. Left out: "AT_FDCWD". */
  readonly dirFd?: Handle;
  /** The name. */
  readonly path: Bytes | Pointer;
  /** AT_REMOVEDIR, or none. */
  readonly flags?: readonly AtFlag[];
}

export interface MkfifoCall extends CommonCallArguments {
  /** Its name. */
  readonly path: Bytes | Pointer;
  /** Its permissions, before the umask. Left out: 0o666. */
  readonly mode?: Mode;
}

export interface MkfifoatCall extends CommonCallArguments {
  /** The folder that a relative path starts from. Left out: "AT_FDCWD". */
  readonly dirFd?: Handle;
  /** Its name. */
  readonly path: Bytes | Pointer;
  /** Its permissions, before the umask. Left out: 0o666. */
  readonly mode?: Mode;
}

export interface MknodCall extends CommonCallArguments {
  /** Its name. */
  readonly path: Bytes | Pointer;
  /** What to make. A device needs a privilege that no guest has. Left out: "FILE". */
  readonly type?: FileType;
  /** Its permissions, before the umask. Left out: 0o666. */
  readonly mode?: Mode;
  /** A device's major number. Left out: 0. */
  readonly major?: number;
  /** Its minor number. Left out: 0. */
  readonly minor?: number;
}

export interface MknodatCall extends CommonCallArguments {
  /** The folder that a relative path starts from. Left out: "AT_FDCWD". */
  readonly dirFd?: Handle;
  /** Its name. */
  readonly path: Bytes | Pointer;
  /** What to make. A device needs a privilege that no guest has. Left out: "FILE". */
  readonly type?: FileType;
  /** Its permissions, before the umask. Left out: 0o666. */
  readonly mode?: Mode;
  /** A device's major number. Left out: 0. */
  readonly major?: number;
  /** Its minor number. Left out: 0. */
  readonly minor?: number;
}

export type ForkCall = CommonCallArguments;

export interface ExecveCall extends CommonCallArguments {
  /** The program, or a #! script. */
  readonly path: Bytes | Pointer;
  /** The arguments. By custom the first is the program's name. */
  readonly argv: readonly (Bytes | Pointer)[];
  /** The whole environment, as NAME=value. Left out: PATH=/usr/local/bin:/usr/bin:/bin HOME=/work LANG=C.UTF-8, and the sandbox's env. */
  readonly env?: readonly (Bytes | Pointer)[];
}

export interface ExecvCall extends CommonCallArguments {
  /** The program, or a #! script. */
  readonly path: Bytes | Pointer;
  /** The arguments. By custom the first is the program's name. */
  readonly argv: readonly (Bytes | Pointer)[];
}

export interface ExecvpCall extends CommonCallArguments {
  /** The program. A name with no slash is looked for in the PATH of the sandbox's env, or else in /usr/local/bin:/usr/bin:/bin. */
  readonly file: Bytes | Pointer;
  /** The arguments. By custom the first is the program's name. */
  readonly argv: readonly (Bytes | Pointer)[];
}

export interface ExecveatCall extends CommonCallArguments {
  /** The folder that a relative path starts from. Left out: "AT_FDCWD". */
  readonly dirFd?: Handle;
  /** The program, or a #! script. */
  readonly path: Bytes | Pointer;
  /** The arguments. By custom the first is the program's name. */
  readonly argv: readonly (Bytes | Pointer)[];
  /** The whole environment, as NAME=value. Left out: PATH=/usr/local/bin:/usr/bin:/bin HOME=/work LANG=C.UTF-8, and the sandbox's env. */
  readonly env?: readonly (Bytes | Pointer)[];
  /** AT_EMPTY_PATH and AT_SYMLINK_NOFOLLOW. */
  readonly flags?: readonly AtFlag[];
}

export interface FexecveCall extends CommonCallArguments {
  /** The program. */
  readonly fd: Handle;
  /** The arguments. By custom the first is the program's name. */
  readonly argv: readonly (Bytes | Pointer)[];
  /** The whole environment, as NAME=value. Left out: PATH=/usr/local/bin:/usr/bin:/bin HOME=/work LANG=C.UTF-8, and the sandbox's env. */
  readonly env?: readonly (Bytes | Pointer)[];
}

export interface PosixSpawnCall extends CommonCallArguments {
  /** The program, or a #! script. */
  readonly path: Bytes | Pointer;
  /** What the child does to its descriptors, in order, before it runs the program. */
  readonly fileActions?: readonly SpawnFileActionInput[];
  /** How else the child differs from its parent. */
  readonly attributes?: SpawnAttributesInput;
  /** The arguments. By custom the first is the program's name. */
  readonly argv: readonly (Bytes | Pointer)[];
  /** The whole environment, as NAME=value. Left out: PATH=/usr/local/bin:/usr/bin:/bin HOME=/work LANG=C.UTF-8, and the sandbox's env. */
  readonly env?: readonly (Bytes | Pointer)[];
}

export interface ExitCall extends CommonCallArguments {
  /** The parent sees the low 8 bits. */
  readonly status: number;
}

export type WaitCall = CommonCallArguments;

export interface WaitpidCall extends CommonCallArguments {
  /** A child; -1 for any; 0 for any in the caller's group; -N for group N. Left out: -1. */
  readonly pid?: Handle;
  /** Options. */
  readonly flags?: readonly WaitFlag[];
}

export interface WaitidCall extends CommonCallArguments {
  /** Which children. Left out: "P_ALL". */
  readonly idType?: WaitIdType;
  /** The child or the group. Left out: 0. */
  readonly id?: Handle;
  /** The changes, and options. Left out: ["WEXITED"]. */
  readonly flags?: readonly WaitFlag[];
}

export interface Wait4Call extends CommonCallArguments {
  /** A child; -1 for any; 0 for any in the caller's group; -N for group N. Left out: -1. */
  readonly pid?: Handle;
  /** Options. */
  readonly flags?: readonly WaitFlag[];
}

export interface PidfdOpenCall extends CommonCallArguments {
  /** The process. */
  readonly pid: Handle;
  /** Options. */
  readonly flags?: readonly PidfdFlag[];
}

export interface PidfdSendSignalCall extends CommonCallArguments {
  /** The process, from pidfd_open. */
  readonly pidfd: Handle;
  /** Left out: signal 0, which only checks that one could be sent. */
  readonly signal?: Signal;
  /** The flags argument, which Linux before 6.9 wants to be 0. Left out: 0. */
  readonly extraBits?: number;
}

export interface PidfdGetfdCall extends CommonCallArguments {
  /** The process, from pidfd_open. */
  readonly pidfd: Handle;
  /** The descriptor's number in that process. */
  readonly targetFd: Handle;
  /** The flags argument. Linux defines none, and refuses all but 0. Left out: 0. */
  readonly extraBits?: number;
}

export type GetpidCall = CommonCallArguments;

export type GettidCall = CommonCallArguments;

export type GetppidCall = CommonCallArguments;

export interface GetpgidCall extends CommonCallArguments {
  /** The process. 0 is the caller. Left out: 0. */
  readonly pid?: Handle;
}

export type GetpgrpCall = CommonCallArguments;

export interface SetpgidCall extends CommonCallArguments {
  /** The process. 0 is the caller. Left out: 0. */
  readonly pid?: Handle;
  /** The group. 0 is the one that `pid` leads. Left out: 0. */
  readonly pgid?: Handle;
}

export interface GetsidCall extends CommonCallArguments {
  /** The process. 0 is the caller. Left out: 0. */
  readonly pid?: Handle;
}

export type SetsidCall = CommonCallArguments;

export type UnameCall = CommonCallArguments;

export interface PrctlCall extends CommonCallArguments {
  /** What to do. Each says which further argument it takes. */
  readonly option: PrctlOption;
  /** For PR_SET_NAME. The first 15 bytes are kept. */
  readonly name?: Bytes | Pointer;
  /** For PR_SET_PDEATHSIG. Left out: none. */
  readonly signal?: Signal;
  /** For the options that turn something on or off. */
  readonly enabled?: boolean;
}

export interface GetrlimitCall extends CommonCallArguments {
  /** What is limited. */
  readonly resource: Resource;
}

export interface SetrlimitCall extends CommonCallArguments {
  /** What is limited. */
  readonly resource: Resource;
  /** The new limits. */
  readonly limit: RlimitInput;
}

export interface PrlimitCall extends CommonCallArguments {
  /** The process. 0 is the caller. Left out: 0. */
  readonly pid?: Handle;
  /** What is limited. */
  readonly resource: Resource;
  /** The new limits. Left out: they are only read. */
  readonly limit?: RlimitInput;
}

export interface GetrusageCall extends CommonCallArguments {
  /** Whose use. Left out: "RUSAGE_SELF". */
  readonly who?: RusageTarget;
}

export type TimesCall = CommonCallArguments;

export interface NiceCall extends CommonCallArguments {
  /** More is less favoured. The sum is held to 19. */
  readonly increment: number;
}

export interface GetpriorityCall extends CommonCallArguments {
  /** What `who` is. Left out: "PRIO_PROCESS". */
  readonly which?: PriorityTarget;
  /** The process, group or user. 0 is the caller's. Left out: 0. */
  readonly who?: Handle;
}

export interface SetpriorityCall extends CommonCallArguments {
  /** What `who` is. Left out: "PRIO_PROCESS". */
  readonly which?: PriorityTarget;
  /** The process, group or user. 0 is the caller's. Left out: 0. */
  readonly who?: Handle;
  /** From -20, the most favoured, to 19. */
  readonly priority: number;
}

export type SchedYieldCall = CommonCallArguments;

export interface SchedGetschedulerCall extends CommonCallArguments {
  /** The process. 0 is the caller. Left out: 0. */
  readonly pid?: Handle;
}

export interface SchedSetschedulerCall extends CommonCallArguments {
  /** The process. 0 is the caller. Left out: 0. */
  readonly pid?: Handle;
  /** The policy. */
  readonly policy: SchedulingPolicy;
  /** SCHED_RESET_ON_FORK: children inherit no real-time policy or negative nice value. Left out: false. */
  readonly resetOnFork?: boolean;
  /** The real-time priority: 1 to 99, and 0 under any other policy. Left out: 0. */
  readonly priority?: number;
}

export interface SchedGetparamCall extends CommonCallArguments {
  /** The process. 0 is the caller. Left out: 0. */
  readonly pid?: Handle;
}

export interface SchedSetparamCall extends CommonCallArguments {
  /** The process. 0 is the caller. Left out: 0. */
  readonly pid?: Handle;
  /** The real-time priority: 1 to 99, and 0 under any other policy. Left out: 0. */
  readonly priority?: number;
}

export interface SchedGetPriorityMinCall extends CommonCallArguments {
  /** The policy. */
  readonly policy: SchedulingPolicy;
}

export interface SchedGetPriorityMaxCall extends CommonCallArguments {
  /** The policy. */
  readonly policy: SchedulingPolicy;
}

export interface SchedRrGetIntervalCall extends CommonCallArguments {
  /** The process. 0 is the caller. Left out: 0. */
  readonly pid?: Handle;
}

export interface SchedGetaffinityCall extends CommonCallArguments {
  /** The process. 0 is the caller. Left out: 0. */
  readonly pid?: Handle;
}

export interface SchedSetaffinityCall extends CommonCallArguments {
  /** The process. 0 is the caller. Left out: 0. */
  readonly pid?: Handle;
  /** The numbers of the processors, from 0. */
  readonly cpus: readonly number[];
}

export type GetuidCall = CommonCallArguments;

export type GeteuidCall = CommonCallArguments;

export type GetresuidCall = CommonCallArguments;

export interface SetuidCall extends CommonCallArguments {
  /** The user. */
  readonly uid: Long;
}

export interface SeteuidCall extends CommonCallArguments {
  /** The user. */
  readonly uid: Long;
}

export interface SetreuidCall extends CommonCallArguments {
  /** The new real user. -1 keeps it. Left out: -1. */
  readonly real?: Long;
  /** The new effective user. -1 keeps it. Left out: -1. */
  readonly effective?: Long;
}

export interface SetresuidCall extends CommonCallArguments {
  /** The new real user. -1 keeps it. Left out: -1. */
  readonly real?: Long;
  /** The new effective user. -1 keeps it. Left out: -1. */
  readonly effective?: Long;
  /** The new saved user. -1 keeps it. Left out: -1. */
  readonly saved?: Long;
}

export type GetgidCall = CommonCallArguments;

export type GetegidCall = CommonCallArguments;

export type GetresgidCall = CommonCallArguments;

export interface SetgidCall extends CommonCallArguments {
  /** The group. */
  readonly gid: Long;
}

export interface SetegidCall extends CommonCallArguments {
  /** The group. */
  readonly gid: Long;
}

export interface SetregidCall extends CommonCallArguments {
  /** The new real group. -1 keeps it. Left out: -1. */
  readonly real?: Long;
  /** The new effective group. -1 keeps it. Left out: -1. */
  readonly effective?: Long;
}

export interface SetresgidCall extends CommonCallArguments {
  /** The new real group. -1 keeps it. Left out: -1. */
  readonly real?: Long;
  /** The new effective group. -1 keeps it. Left out: -1. */
  readonly effective?: Long;
  /** The new saved group. -1 keeps it. Left out: -1. */
  readonly saved?: Long;
}

export interface GetgroupsCall extends CommonCallArguments {
  /** How many there is room for. With 0, they are only counted. Left out: 4096. */
  readonly count?: number;
}

export interface SetgroupsCall extends CommonCallArguments {
  /** The whole new list. */
  readonly groups: readonly Long[];
}

export interface KillCall extends CommonCallArguments {
  /** A process; 0 for the caller's group; -N for group N; -1 for all others. */
  readonly pid: Handle;
  /** Left out: signal 0, which only checks that one could be sent. */
  readonly signal?: Signal;
}

export interface KillpgCall extends CommonCallArguments {
  /** The group. 0 is the caller's. */
  readonly pgid: Handle;
  /** Left out: signal 0, which only checks that one could be sent. */
  readonly signal?: Signal;
}

export interface RaiseCall extends CommonCallArguments {
  /** Left out: signal 0, which only checks that one could be sent. */
  readonly signal?: Signal;
}

export interface TgkillCall extends CommonCallArguments {
  /** The process. */
  readonly pid: Handle;
  /** Its thread. The first has the same id as the process. */
  readonly tid: Handle;
  /** Left out: signal 0, which only checks that one could be sent. */
  readonly signal?: Signal;
}

export interface SigqueueCall extends CommonCallArguments {
  /** The process. */
  readonly pid: Handle;
  /** Left out: signal 0, which only checks that one could be sent. */
  readonly signal?: Signal;
  /** A number that the receiver finds in its SignalInfo. Left out: 0. */
  readonly value?: number;
}

export interface SigactionCall extends CommonCallArguments {
  /** The signal. */
  readonly signal: Signal;
  /** What the signal is to do. Left out: the action is only read. */
  readonly handler?: SignalHandler;
  /** Options. */
  readonly flags?: readonly SigactionFlag[];
  /** Further signals that are blocked while the handler runs. */
  readonly mask?: readonly Signal[];
}

export interface SigaltstackCall extends CommonCallArguments {
  /** Left out: it is only read. */
  readonly stack?: SignalStackInput;
}

export interface SigprocmaskCall extends CommonCallArguments {
  /** What to do with `signals`. Left out: "SIG_BLOCK". */
  readonly how?: SigprocmaskHow;
  /** Left out: the mask is only read. */
  readonly signals?: readonly Signal[];
}

export type SigpendingCall = CommonCallArguments;

export interface SigsuspendCall extends CommonCallArguments {
  /** The signals to block while it sleeps. */
  readonly mask: readonly Signal[];
}

export type PauseCall = CommonCallArguments;

export interface SigwaitinfoCall extends CommonCallArguments {
  /** The signals to take. Block them first. */
  readonly signals: readonly Signal[];
}

export interface SigtimedwaitCall extends CommonCallArguments {
  /** The signals to take. Block them first. */
  readonly signals: readonly Signal[];
  /** Left out: no limit. */
  readonly timeout?: TimespecInput;
}

export interface SignalfdCall extends CommonCallArguments {
  /** A signalfd whose signals are to change. -1 makes a new one. Left out: -1. */
  readonly fd?: Handle;
  /** The signals to take. Block them first. */
  readonly signals: readonly Signal[];
  /** Options. */
  readonly flags?: readonly SignalfdFlag[];
}

export interface AlarmCall extends CommonCallArguments {
  /** How long from now. 0 only cancels the last alarm. */
  readonly seconds: Long;
}

export interface GetitimerCall extends CommonCallArguments {
  /** The timer. Left out: "ITIMER_REAL". */
  readonly which?: IntervalTimer;
}

export interface SetitimerCall extends CommonCallArguments {
  /** The timer. Left out: "ITIMER_REAL". */
  readonly which?: IntervalTimer;
  /** When it is to expire. */
  readonly setting: ItimervalInput;
}

export type TimeCall = CommonCallArguments;

export type GettimeofdayCall = CommonCallArguments;

export interface ClockGettimeCall extends CommonCallArguments {
  /** The clock. Left out: "CLOCK_REALTIME". */
  readonly clock?: Clock;
  /** Raw bits to OR into `clock`, for values that have no name here. */
  readonly extraBits?: number;
}

export interface ClockGetresCall extends CommonCallArguments {
  /** The clock. Left out: "CLOCK_REALTIME". */
  readonly clock?: Clock;
  /** Raw bits to OR into `clock`, for values that have no name here. */
  readonly extraBits?: number;
}

export interface NanosleepCall extends CommonCallArguments {
  /** How long. */
  readonly time: TimespecInput;
}

export interface ClockNanosleepCall extends CommonCallArguments {
  /** The clock. Left out: "CLOCK_REALTIME". */
  readonly clock?: Clock;
  /** Options. */
  readonly flags?: readonly TimerFlag[];
  /** How long, or with TIMER_ABSTIME until when. */
  readonly time: TimespecInput;
}

export interface TimerCreateCall extends CommonCallArguments {
  /** The clock. Left out: "CLOCK_REALTIME". */
  readonly clock?: Clock;
  /** Left out: SIGALRM, with the timer's id as its value. */
  readonly event?: SignalEventInput;
}

export interface TimerSettimeCall extends CommonCallArguments {
  /** The timer. */
  readonly id: Handle;
  /** Options. */
  readonly flags?: readonly TimerFlag[];
  /** When it is to expire. */
  readonly setting: ItimerspecInput;
}

export interface TimerGettimeCall extends CommonCallArguments {
  /** The timer. */
  readonly id: Handle;
}

export interface TimerGetoverrunCall extends CommonCallArguments {
  /** The timer. */
  readonly id: Handle;
}

export interface TimerDeleteCall extends CommonCallArguments {
  /** The timer. */
  readonly id: Handle;
}

export interface TimerfdCreateCall extends CommonCallArguments {
  /** The clock. Left out: "CLOCK_REALTIME". */
  readonly clock?: Clock;
  /** Options. */
  readonly flags?: readonly TimerfdFlag[];
}

export interface TimerfdSettimeCall extends CommonCallArguments {
  /** A descriptor from timerfd_create. */
  readonly fd: Handle;
  /** Options. */
  readonly flags?: readonly TimerfdSetFlag[];
  /** When it is to expire. */
  readonly setting: ItimerspecInput;
}

export interface TimerfdGettimeCall extends CommonCallArguments {
  /** A descriptor from timerfd_create. */
  readonly fd: Handle;
}

export type PipeCall = CommonCallArguments;

export interface Pipe2Call extends CommonCallArguments {
  /** Any of O_CLOEXEC, O_NONBLOCK and O_DIRECT. */
  readonly flags?: readonly OpenFlag[];
}

export interface SelectCall extends CommonCallArguments {
  /** Descriptors below FD_SETSIZE, to wait until they can be read without waiting. */
  readonly readFds?: readonly Handle[];
  /** Descriptors below FD_SETSIZE, to wait until they can be written without waiting. */
  readonly writeFds?: readonly Handle[];
  /** Descriptors below FD_SETSIZE, to wait until they have urgent data. */
  readonly exceptFds?: readonly Handle[];
  /** How long to wait. Left out: for ever. Zero only looks. */
  readonly timeout?: TimevalInput;
}

export interface PselectCall extends CommonCallArguments {
  /** Descriptors below FD_SETSIZE, to wait until they can be read without waiting. */
  readonly readFds?: readonly Handle[];
  /** Descriptors below FD_SETSIZE, to wait until they can be written without waiting. */
  readonly writeFds?: readonly Handle[];
  /** Descriptors below FD_SETSIZE, to wait until they have urgent data. */
  readonly exceptFds?: readonly Handle[];
  /** How long to wait. Left out: for ever. Zero only looks. */
  readonly timeout?: TimespecInput;
  /** The signals to block during the wait, in place of the process's mask. Left out: no change. */
  readonly mask?: readonly Signal[];
}

export interface PollCall extends CommonCallArguments {
  /** The descriptors to watch. */
  readonly fds: readonly PollFdInput[];
  /** How long to wait. -1 is for ever, and 0 only looks. Left out: -1. */
  readonly timeoutMs?: number;
}

export interface PpollCall extends CommonCallArguments {
  /** The descriptors to watch. */
  readonly fds: readonly PollFdInput[];
  /** How long to wait. Left out: for ever. Zero only looks. */
  readonly timeout?: TimespecInput;
  /** The signals to block during the wait, in place of the process's mask. Left out: no change. */
  readonly mask?: readonly Signal[];
}

export interface EpollCreate1Call extends CommonCallArguments {
  /** Options. */
  readonly flags?: readonly EpollCreateFlag[];
}

export interface EpollCtlCall extends CommonCallArguments {
  /** A descriptor from epoll_create1. */
  readonly epollFd: Handle;
  /** What to do. */
  readonly op: EpollOperation;
  /** The descriptor to watch. */
  readonly fd: Handle;
  /** What to wait for. Left out: ["EPOLLIN"]. */
  readonly events?: readonly EpollFlag[];
  /** Any number, for epoll_wait to give back. Left out: `fd`. */
  readonly data?: Handle;
}

export interface EpollWaitCall extends CommonCallArguments {
  /** A descriptor from epoll_create1. */
  readonly epollFd: Handle;
  /** The most events to take. Left out: 64. */
  readonly maxEvents?: number;
  /** How long to wait. -1 is for ever, and 0 only looks. Left out: -1. */
  readonly timeoutMs?: number;
}

export interface EventfdCall extends CommonCallArguments {
  /** What the counter starts at. Left out: 0. */
  readonly value?: Long;
  /** Options. */
  readonly flags?: readonly EventfdFlag[];
}

export interface InotifyInit1Call extends CommonCallArguments {
  /** Options. */
  readonly flags?: readonly InotifyInitFlag[];
}

export interface InotifyAddWatchCall extends CommonCallArguments {
  /** A descriptor from inotify_init1. */
  readonly fd: Handle;
  /** What to watch. */
  readonly path: Bytes | Pointer;
  /** The events to report, and any options. Left out: ["IN_ALL_EVENTS"]. */
  readonly mask?: readonly InotifyFlag[];
}

export interface InotifyRmWatchCall extends CommonCallArguments {
  /** A descriptor from inotify_init1. */
  readonly fd: Handle;
  /** What inotify_add_watch returned. */
  readonly watch: Handle;
}

export interface SocketCall extends CommonCallArguments {
  /** What kind of address it has. */
  readonly domain: SocketDomain;
  /** How it carries data. */
  readonly type: SocketType;
  /** Options for the new descriptor. */
  readonly flags?: readonly SocketFlag[];
  /** Left out: the usual one for the domain and type. */
  readonly protocol?: SocketProtocol;
}

export interface SocketpairCall extends CommonCallArguments {
  /** What kind of address it has. Left out: "AF_UNIX". */
  readonly domain?: SocketDomain;
  /** How it carries data. */
  readonly type: SocketType;
  /** Options for the new descriptor. */
  readonly flags?: readonly SocketFlag[];
  /** Left out: the usual one for the domain and type. */
  readonly protocol?: SocketProtocol;
}

export interface BindCall extends CommonCallArguments {
  /** The socket. */
  readonly fd: Handle;
  /** The address to take. */
  readonly address: SocketAddressInput;
}

export interface ListenCall extends CommonCallArguments {
  /** The socket. */
  readonly fd: Handle;
  /** How many may queue. Linux allows one more. Left out: 128. */
  readonly backlog?: number;
}

export interface AcceptCall extends CommonCallArguments {
  /** The socket. */
  readonly fd: Handle;
}

export interface Accept4Call extends CommonCallArguments {
  /** The socket. */
  readonly fd: Handle;
  /** Options for the new descriptor. */
  readonly flags?: readonly SocketFlag[];
}

export interface ConnectCall extends CommonCallArguments {
  /** The socket. */
  readonly fd: Handle;
  /** The peer's address. */
  readonly address: SocketAddressInput;
}

export interface ShutdownCall extends CommonCallArguments {
  /** The socket. */
  readonly fd: Handle;
  /** Which. */
  readonly how: ShutdownHow;
}

export interface GetsocknameCall extends CommonCallArguments {
  /** The socket. */
  readonly fd: Handle;
}

export interface GetpeernameCall extends CommonCallArguments {
  /** The socket. */
  readonly fd: Handle;
}

export interface SendCall extends CommonCallArguments {
  /** The socket. */
  readonly fd: Handle;
  /** The bytes to send. */
  readonly data: Bytes | Pointer;
  /** Options. */
  readonly flags?: readonly MessageFlag[];
}

export interface SendtoCall extends CommonCallArguments {
  /** The socket. */
  readonly fd: Handle;
  /** The bytes to send. */
  readonly data: Bytes | Pointer;
  /** Options. */
  readonly flags?: readonly MessageFlag[];
  /** Where to. Left out: the socket's peer. */
  readonly address?: SocketAddressInput;
}

export interface RecvCall extends CommonCallArguments {
  /** The socket. */
  readonly fd: Handle;
  /** The most bytes to receive. The rest of a datagram is lost. */
  readonly count: Long;
  /** Options. */
  readonly flags?: readonly MessageFlag[];
}

export interface RecvfromCall extends CommonCallArguments {
  /** The socket. */
  readonly fd: Handle;
  /** The most bytes to receive. The rest of a datagram is lost. */
  readonly count: Long;
  /** Options. */
  readonly flags?: readonly MessageFlag[];
}

export interface SockatmarkCall extends CommonCallArguments {
  /** The socket. */
  readonly fd: Handle;
}

export interface SendmsgCall extends CommonCallArguments {
  /** The socket. */
  readonly fd: Handle;
  /** The bytes to send. */
  readonly data: Bytes | Pointer;
  /** Descriptors to pass over a Unix socket, as SCM_RIGHTS. */
  readonly fds?: readonly Handle[];
  /** Who to send as, as SCM_CREDENTIALS. The kernel checks them against the process's own. */
  readonly credentials?: SocketCredentialsInput;
  /** Where to. Left out: the socket's peer. */
  readonly address?: SocketAddressInput;
  /** Options. */
  readonly flags?: readonly MessageFlag[];
}

export interface RecvmsgCall extends CommonCallArguments {
  /** The socket. */
  readonly fd: Handle;
  /** The most bytes to receive. The rest of a datagram is lost. */
  readonly count: Long;
  /** The room for control messages, in bytes. Descriptors that do not fit are closed. Left out: 2048. */
  readonly controlLength?: number;
  /** Options. */
  readonly flags?: readonly MessageFlag[];
}

export interface GetsockoptCall extends CommonCallArguments {
  /** The socket. */
  readonly fd: Handle;
  /** Which option. */
  readonly option: SocketOption;
}

export interface SetsockoptCall extends CommonCallArguments {
  /** The socket. */
  readonly fd: Handle;
  /** Which option. */
  readonly option: SocketOption;
  /** The value as a plain int. */
  readonly value?: number;
  /** For an option that is on or off. */
  readonly enabled?: boolean;
  /** For SO_LINGER. */
  readonly linger?: LingerInput;
  /** For SO_RCVTIMEO and SO_SNDTIMEO. Zero is for ever. */
  readonly timeout?: TimevalInput;
  /** For SO_BINDTODEVICE and TCP_CONGESTION. */
  readonly name?: string;
  /** For IP_ADD_MEMBERSHIP and IP_DROP_MEMBERSHIP. */
  readonly membership?: MembershipInput;
  /** For IPV6_JOIN_GROUP and IPV6_LEAVE_GROUP. */
  readonly membership6?: Membership6Input;
}

export interface FtokCall extends CommonCallArguments {
  /** A file that exists. */
  readonly path: Bytes | Pointer;
  /** Tells apart keys from one file. Only its low 8 bits count. Left out: 1. */
  readonly projectId?: number;
}

export interface MsggetCall extends CommonCallArguments {
  /** A number, a result of ftok, or "IPC_PRIVATE" for a new object that no key leads to. */
  readonly key: Handle;
  /** IPC_CREAT, perhaps with IPC_EXCL. Left out: find one that exists. */
  readonly flags?: readonly IpcFlag[];
  /** The permissions of a new object, with no umask. Of one that exists, the access to ask for. Left out: 0o600. */
  readonly mode?: Mode;
}

export interface MsgsndCall extends CommonCallArguments {
  /** The queue, from msgget. */
  readonly id: Handle;
  /** A number above 0, by which a receiver may choose. */
  readonly type: Long;
  /** The text of the message. */
  readonly data: Bytes | Pointer;
  /** IPC_NOWAIT: fail with EAGAIN if it is full. */
  readonly flags?: readonly IpcFlag[];
}

export interface MsgrcvCall extends CommonCallArguments {
  /** The queue, from msgget. */
  readonly id: Handle;
  /** The most bytes of text to take. */
  readonly count: Long;
  /** 0 takes the oldest message, N the oldest of type N, and -N the lowest type up to N. Left out: 0. */
  readonly type?: Long;
  /** IPC_NOWAIT, MSG_NOERROR, MSG_EXCEPT or MSG_COPY. */
  readonly flags?: readonly IpcFlag[];
}

export interface MsgctlCall extends CommonCallArguments {
  /** The queue, from msgget. */
  readonly id: Handle;
  /** What to do. */
  readonly cmd: MsgctlCommand;
  /** For IPC_SET. */
  readonly status?: MessageQueueStatusInput;
}

export interface SemgetCall extends CommonCallArguments {
  /** A number, a result of ftok, or "IPC_PRIVATE" for a new object that no key leads to. */
  readonly key: Handle;
  /** How many semaphores. 0 will do for a set that exists. */
  readonly count: number;
  /** IPC_CREAT, perhaps with IPC_EXCL. Left out: find one that exists. */
  readonly flags?: readonly IpcFlag[];
  /** The permissions of a new object, with no umask. Of one that exists, the access to ask for. Left out: 0o600. */
  readonly mode?: Mode;
}

export interface SemopCall extends CommonCallArguments {
  /** The set, from semget. */
  readonly id: Handle;
  /** Either all are done, in order, or none is. */
  readonly ops: readonly SemOpInput[];
}

export interface SemtimedopCall extends CommonCallArguments {
  /** The set, from semget. */
  readonly id: Handle;
  /** Either all are done, in order, or none is. */
  readonly ops: readonly SemOpInput[];
  /** How long to wait. Left out: for ever. */
  readonly timeout?: TimespecInput;
}

export interface SemctlCall extends CommonCallArguments {
  /** The set, from semget. */
  readonly id: Handle;
  /** Which semaphore, for the commands that act on one. Left out: 0. */
  readonly num?: number;
  /** What to do. */
  readonly cmd: SemctlCommand;
  /** For SETVAL. */
  readonly value?: number;
  /** For SETALL: one for each semaphore. Too few is ERANGE. */
  readonly values?: readonly number[];
  /** For IPC_SET. */
  readonly status?: SemaphoreSetStatusInput;
}

export interface ShmgetCall extends CommonCallArguments {
  /** A number, a result of ftok, or "IPC_PRIVATE" for a new object that no key leads to. */
  readonly key: Handle;
  /** In bytes. 0 will do for a segment that exists. */
  readonly size: Long;
  /** IPC_CREAT, perhaps with IPC_EXCL. Left out: find one that exists. */
  readonly flags?: readonly IpcFlag[];
  /** The permissions of a new object, with no umask. Of one that exists, the access to ask for. Left out: 0o600. */
  readonly mode?: Mode;
}

export interface ShmatCall extends CommonCallArguments {
  /** The segment, from shmget. */
  readonly id: Handle;
  /** Where to put it. 0 is anywhere. Left out: 0. */
  readonly address?: Handle;
  /** Bytes to add to `address`, to reach inside a mapping that has a name. Left out: 0. */
  readonly offset?: Long;
  /** SHM_RDONLY, SHM_RND, SHM_REMAP or SHM_EXEC. */
  readonly flags?: readonly IpcFlag[];
}

export interface ShmdtCall extends CommonCallArguments {
  /** What shmat returned. */
  readonly address: Handle;
  /** Bytes to add to `address`, to reach inside a mapping that has a name. Left out: 0. */
  readonly offset?: Long;
}

export interface ShmctlCall extends CommonCallArguments {
  /** The segment, from shmget. */
  readonly id: Handle;
  /** What to do. */
  readonly cmd: ShmctlCommand;
  /** For IPC_SET. */
  readonly status?: SharedMemoryStatusInput;
}

export interface MqOpenCall extends CommonCallArguments {
  /** A slash and then a name with none, such as "/jobs". */
  readonly name: Bytes | Pointer;
  /** One access mode, and any options. Left out: ["O_RDONLY"]. */
  readonly flags?: readonly OpenFlag[];
  /** The permissions of a new file, before the umask. Left out: 0o666. */
  readonly mode?: Mode;
  /** A new queue's sizes. Left out: the kernel's. */
  readonly attributes?: MqAttributesInput;
}

export interface MqCloseCall extends CommonCallArguments {
  /** The queue, from mq_open. */
  readonly fd: Handle;
}

export interface MqUnlinkCall extends CommonCallArguments {
  /** A slash and then a name with none, such as "/jobs". */
  readonly name: Bytes | Pointer;
}

export interface MqSendCall extends CommonCallArguments {
  /** The queue, from mq_open. */
  readonly fd: Handle;
  /** The message. */
  readonly data: Bytes | Pointer;
  /** From 0 to 32767. Higher ones are received first. Left out: 0. */
  readonly priority?: number;
}

export interface MqReceiveCall extends CommonCallArguments {
  /** The queue, from mq_open. */
  readonly fd: Handle;
  /** The room for it: at least the queue's messageSize. Left out: 8192. */
  readonly count?: Long;
}

export interface MqTimedsendCall extends CommonCallArguments {
  /** The queue, from mq_open. */
  readonly fd: Handle;
  /** The message. */
  readonly data: Bytes | Pointer;
  /** From 0 to 32767. Higher ones are received first. Left out: 0. */
  readonly priority?: number;
  /** When to give up: a time on CLOCK_REALTIME, not a duration. Left out: never. */
  readonly deadline?: TimespecInput;
}

export interface MqTimedreceiveCall extends CommonCallArguments {
  /** The queue, from mq_open. */
  readonly fd: Handle;
  /** The room for it: at least the queue's messageSize. Left out: 8192. */
  readonly count?: Long;
  /** When to give up: a time on CLOCK_REALTIME, not a duration. Left out: never. */
  readonly deadline?: TimespecInput;
}

export interface MqGetattrCall extends CommonCallArguments {
  /** The queue, from mq_open. */
  readonly fd: Handle;
}

export interface MqSetattrCall extends CommonCallArguments {
  /** The queue, from mq_open. */
  readonly fd: Handle;
  /** Only `flags` counts. */
  readonly attributes: MqAttributesInput;
}

export interface MqNotifyCall extends CommonCallArguments {
  /** The queue, from mq_open. */
  readonly fd: Handle;
  /** How. Left out: withdraw the request. */
  readonly event?: SignalEventInput;
}

export interface ShmOpenCall extends CommonCallArguments {
  /** A slash and then a name with none, such as "/jobs". */
  readonly name: Bytes | Pointer;
  /** One access mode, and any options. Left out: ["O_RDONLY"]. */
  readonly flags?: readonly OpenFlag[];
  /** The permissions of a new file, before the umask. Left out: 0o666. */
  readonly mode?: Mode;
}

export interface ShmUnlinkCall extends CommonCallArguments {
  /** A slash and then a name with none, such as "/jobs". */
  readonly name: Bytes | Pointer;
}

export interface MmapCall extends CommonCallArguments {
  /** Where to put it: a hint, but for MAP_FIXED. 0 is anywhere. Left out: 0. */
  readonly address?: Handle;
  /** Bytes to add to `address`, to reach inside a mapping that has a name. Left out: 0. */
  readonly addressOffset?: Long;
  /** How many bytes. The kernel rounds it up to whole pages. */
  readonly length: Long;
  /** What may be done with it. Left out: ["PROT_READ","PROT_WRITE"]. */
  readonly protection?: readonly MemoryProtection[];
  /** MAP_SHARED or MAP_PRIVATE, and any options. */
  readonly flags: readonly MapFlag[];
  /** Raw bits to OR into `flags`, for values that have no name here. */
  readonly extraBits?: number;
  /** The file. With MAP_ANONYMOUS there is none. Left out: -1. */
  readonly fd?: Handle;
  /** Where in the file it starts: a multiple of the page size. Left out: 0. */
  readonly offset?: Long;
}

export interface MunmapCall extends CommonCallArguments {
  /** The start of a page. */
  readonly address: Handle;
  /** Bytes to add to `address`, to reach inside a mapping that has a name. Left out: 0. */
  readonly offset?: Long;
  /** How many bytes. The kernel rounds it up to whole pages. */
  readonly length: Long;
}

export interface MremapCall extends CommonCallArguments {
  /** The start of a page. */
  readonly address: Handle;
  /** Bytes to add to `address`, to reach inside a mapping that has a name. Left out: 0. */
  readonly offset?: Long;
  /** How many bytes. The kernel rounds it up to whole pages. */
  readonly length: Long;
  /** How many bytes it is to have. */
  readonly newLength: Long;
  /** Left out: it stays where it is. */
  readonly flags?: readonly MremapFlag[];
  /** For MREMAP_FIXED. Left out: 0. */
  readonly newAddress?: Handle;
  /** Bytes to add to `newAddress`, to reach inside a mapping that has a name. Left out: 0. */
  readonly newOffset?: Long;
}

export interface BrkCall extends CommonCallArguments {
  /** The new end. 0 only asks where it is. Left out: 0. */
  readonly address?: Handle;
  /** Bytes to add to `address`, to reach inside a mapping that has a name. Left out: 0. */
  readonly offset?: Long;
}

export interface MprotectCall extends CommonCallArguments {
  /** The start of a page. */
  readonly address: Handle;
  /** Bytes to add to `address`, to reach inside a mapping that has a name. Left out: 0. */
  readonly offset?: Long;
  /** How many bytes. The kernel rounds it up to whole pages. */
  readonly length: Long;
  /** What may be done from now on. */
  readonly protection: readonly MemoryProtection[];
}

export interface MsyncCall extends CommonCallArguments {
  /** The start of a page. */
  readonly address: Handle;
  /** Bytes to add to `address`, to reach inside a mapping that has a name. Left out: 0. */
  readonly offset?: Long;
  /** How many bytes. The kernel rounds it up to whole pages. */
  readonly length: Long;
  /** Whether to wait. Left out: ["MS_SYNC"]. */
  readonly flags?: readonly MsyncFlag[];
}

export interface MadviseCall extends CommonCallArguments {
  /** The start of a page. */
  readonly address: Handle;
  /** Bytes to add to `address`, to reach inside a mapping that has a name. Left out: 0. */
  readonly offset?: Long;
  /** How many bytes. The kernel rounds it up to whole pages. */
  readonly length: Long;
  /** What to say. */
  readonly advice: MemoryAdvice;
}

export interface MlockCall extends CommonCallArguments {
  /** Anywhere in the first page. */
  readonly address: Handle;
  /** Bytes to add to `address`, to reach inside a mapping that has a name. Left out: 0. */
  readonly offset?: Long;
  /** How many bytes. The kernel rounds it up to whole pages. */
  readonly length: Long;
}

export interface MunlockCall extends CommonCallArguments {
  /** Anywhere in the first page. */
  readonly address: Handle;
  /** Bytes to add to `address`, to reach inside a mapping that has a name. Left out: 0. */
  readonly offset?: Long;
  /** How many bytes. The kernel rounds it up to whole pages. */
  readonly length: Long;
}

export interface MlockallCall extends CommonCallArguments {
  /** MCL_CURRENT, MCL_FUTURE or both. */
  readonly flags: readonly MlockallFlag[];
}

export type MunlockallCall = CommonCallArguments;

export interface MemfdCreateCall extends CommonCallArguments {
  /** A label, shown under /proc. It need not be unique. */
  readonly name: Bytes | Pointer;
  /** Options. */
  readonly flags?: readonly MemfdFlag[];
  /** Raw bits to OR into `flags`, for values that have no name here. */
  readonly extraBits?: number;
}

export interface ReadMemoryCall extends CommonCallArguments {
  /** The first byte, such as what mmap or shmat returned. */
  readonly address: Handle;
  /** Bytes to add to `address`, to reach inside a mapping that has a name. Left out: 0. */
  readonly offset?: Long;
  /** How many bytes. */
  readonly count: Long;
}

export interface WriteMemoryCall extends CommonCallArguments {
  /** The first byte, such as what mmap or shmat returned. */
  readonly address: Handle;
  /** Bytes to add to `address`, to reach inside a mapping that has a name. Left out: 0. */
  readonly offset?: Long;
  /** The bytes. A raw pointer copies them from other memory. */
  readonly data: Bytes | Pointer;
}

export interface FutexCall extends CommonCallArguments {
  /** The word: 4 bytes, at a multiple of 4. */
  readonly address: Handle;
  /** Bytes to add to `address`, to reach inside a mapping that has a name. Left out: 0. */
  readonly offset?: Long;
  /** What to do. Each says which further arguments it takes. */
  readonly op: FutexOp;
  /** Options. */
  readonly flags?: readonly FutexFlag[];
  /** What the word must still hold. */
  readonly value?: Long;
  /** For FUTEX_WAIT how long to wait, and for the others until when. Left out: for ever. */
  readonly timeout?: TimespecInput;
  /** The most sleepers to wake. Left out: 1. */
  readonly count?: number;
  /** For the BITSET operations. Left out: all bits. */
  readonly bitset?: Long;
  /** The most sleepers to move to the other word, or wake there. */
  readonly otherCount?: number;
  /** The other word. */
  readonly otherAddress?: Handle;
  /** Bytes to add to `otherAddress`, to reach inside a mapping that has a name. */
  readonly otherOffset?: Long;
  /** What C's FUTEX_OP macro gives. */
  readonly operation?: Long;
}

export interface IoctlCall extends CommonCallArguments {
  /** The descriptor. */
  readonly fd: Handle;
  /** What to do. Each says which further argument it takes. */
  readonly request: IoctlRequest;
  /** For the requests that turn something on or off. */
  readonly enabled?: boolean;
  /** For TIOCSWINSZ. */
  readonly windowSize?: WindowSizeInput;
  /** For TIOCSCTTY: 1 asks to take it from another session, in vain here. */
  readonly arg?: number;
  /** For TIOCSPGRP. */
  readonly pgid?: Handle;
  /** For TIOCGPTPEER. */
  readonly flags?: readonly OpenFlag[];
  /** For TIOCSIG. */
  readonly signal?: Signal;
}

export interface PosixOpenptCall extends CommonCallArguments {
  /** As for open. Left out: ["O_RDWR","O_NOCTTY"]. */
  readonly flags?: readonly OpenFlag[];
}

export interface UnlockptCall extends CommonCallArguments {
  /** The master, from posix_openpt. */
  readonly fd: Handle;
}

export interface PtsnameCall extends CommonCallArguments {
  /** The master, from posix_openpt. */
  readonly fd: Handle;
}

export interface IsattyCall extends CommonCallArguments {
  /** The descriptor. */
  readonly fd: Handle;
}

export interface TcgetattrCall extends CommonCallArguments {
  /** The terminal. */
  readonly fd: Handle;
}

export interface TcsetattrCall extends CommonCallArguments {
  /** The terminal. */
  readonly fd: Handle;
  /** When. Left out: "TCSANOW". */
  readonly action?: TcsetattrAction;
  /** What is left out keeps its value. A list of flags replaces the whole of that list. */
  readonly attributes: TermiosInput;
}

export interface TcdrainCall extends CommonCallArguments {
  /** The terminal. */
  readonly fd: Handle;
}

export interface TcflushCall extends CommonCallArguments {
  /** The terminal. */
  readonly fd: Handle;
  /** Which way. */
  readonly queue: TerminalQueue;
}

export interface TcflowCall extends CommonCallArguments {
  /** The terminal. */
  readonly fd: Handle;
  /** What to do. */
  readonly action: TcflowAction;
}

export interface TcsendbreakCall extends CommonCallArguments {
  /** The terminal. */
  readonly fd: Handle;
  /** How long. 0 is a quarter of a second. Left out: 0. */
  readonly durationMs?: number;
}

export interface TcgetpgrpCall extends CommonCallArguments {
  /** The process's controlling terminal, or a master. */
  readonly fd: Handle;
}

export interface TcsetpgrpCall extends CommonCallArguments {
  /** The process's controlling terminal, or a master. */
  readonly fd: Handle;
  /** A group in the caller's session. */
  readonly pgid: Handle;
}

export interface TcgetsidCall extends CommonCallArguments {
  /** The process's controlling terminal, or a master. */
  readonly fd: Handle;
}

/** One step of a batch: exactly one call, with its arguments. */
export type BatchStep =
  | { readonly open: OpenCall; }
  | { readonly openat: OpenatCall; }
  | { readonly creat: CreatCall; }
  | { readonly close: CloseCall; }
  | { readonly close_range: CloseRangeCall; }
  | { readonly dup: DupCall; }
  | { readonly dup2: Dup2Call; }
  | { readonly dup3: Dup3Call; }
  | { readonly openat2: Openat2Call; }
  | { readonly read: ReadCall; }
  | { readonly write: WriteCall; }
  | { readonly pread: PreadCall; }
  | { readonly pwrite: PwriteCall; }
  | { readonly readv: ReadvCall; }
  | { readonly writev: WritevCall; }
  | { readonly preadv: PreadvCall; }
  | { readonly pwritev: PwritevCall; }
  | { readonly lseek: LseekCall; }
  | { readonly sendfile: SendfileCall; }
  | { readonly copy_file_range: CopyFileRangeCall; }
  | { readonly splice: SpliceCall; }
  | { readonly tee: TeeCall; }
  | { readonly fcntl: FcntlCall; }
  | { readonly flock: FlockCall; }
  | { readonly lockf: LockfCall; }
  | { readonly fsync: FsyncCall; }
  | { readonly fdatasync: FdatasyncCall; }
  | { readonly sync: SyncCall; }
  | { readonly syncfs: SyncfsCall; }
  | { readonly truncate: TruncateCall; }
  | { readonly ftruncate: FtruncateCall; }
  | { readonly fallocate: FallocateCall; }
  | { readonly posix_fallocate: PosixFallocateCall; }
  | { readonly posix_fadvise: PosixFadviseCall; }
  | { readonly getrandom: GetrandomCall; }
  | { readonly stat: StatCall; }
  | { readonly lstat: LstatCall; }
  | { readonly fstat: FstatCall; }
  | { readonly fstatat: FstatatCall; }
  | { readonly statx: StatxCall; }
  | { readonly access: AccessCall; }
  | { readonly faccessat: FaccessatCall; }
  | { readonly faccessat2: Faccessat2Call; }
  | { readonly chmod: ChmodCall; }
  | { readonly fchmod: FchmodCall; }
  | { readonly fchmodat: FchmodatCall; }
  | { readonly chown: ChownCall; }
  | { readonly fchown: FchownCall; }
  | { readonly lchown: LchownCall; }
  | { readonly fchownat: FchownatCall; }
  | { readonly umask: UmaskCall; }
  | { readonly utime: UtimeCall; }
  | { readonly utimes: UtimesCall; }
  | { readonly utimensat: UtimensatCall; }
  | { readonly futimens: FutimensCall; }
  | { readonly statvfs: StatvfsCall; }
  | { readonly fstatvfs: FstatvfsCall; }
  | { readonly statfs: StatfsCall; }
  | { readonly fstatfs: FstatfsCall; }
  | { readonly pathconf: PathconfCall; }
  | { readonly fpathconf: FpathconfCall; }
  | { readonly getxattr: GetxattrCall; }
  | { readonly lgetxattr: LgetxattrCall; }
  | { readonly fgetxattr: FgetxattrCall; }
  | { readonly setxattr: SetxattrCall; }
  | { readonly lsetxattr: LsetxattrCall; }
  | { readonly fsetxattr: FsetxattrCall; }
  | { readonly listxattr: ListxattrCall; }
  | { readonly llistxattr: LlistxattrCall; }
  | { readonly flistxattr: FlistxattrCall; }
  | { readonly removexattr: RemovexattrCall; }
  | { readonly lremovexattr: LremovexattrCall; }
  | { readonly fremovexattr: FremovexattrCall; }
  | { readonly mkdir: MkdirCall; }
  | { readonly mkdirat: MkdiratCall; }
  | { readonly rmdir: RmdirCall; }
  | { readonly getdents: GetdentsCall; }
  | { readonly chdir: ChdirCall; }
  | { readonly fchdir: FchdirCall; }
  | { readonly getcwd: GetcwdCall; }
  | { readonly chroot: ChrootCall; }
  | { readonly rename: RenameCall; }
  | { readonly renameat: RenameatCall; }
  | { readonly renameat2: Renameat2Call; }
  | { readonly link: LinkCall; }
  | { readonly linkat: LinkatCall; }
  | { readonly symlink: SymlinkCall; }
  | { readonly symlinkat: SymlinkatCall; }
  | { readonly readlink: ReadlinkCall; }
  | { readonly readlinkat: ReadlinkatCall; }
  | { readonly unlink: UnlinkCall; }
  | { readonly unlinkat: UnlinkatCall; }
  | { readonly mkfifo: MkfifoCall; }
  | { readonly mkfifoat: MkfifoatCall; }
  | { readonly mknod: MknodCall; }
  | { readonly mknodat: MknodatCall; }
  | { readonly fork: ForkCall; }
  | { readonly execve: ExecveCall; }
  | { readonly execv: ExecvCall; }
  | { readonly execvp: ExecvpCall; }
  | { readonly execveat: ExecveatCall; }
  | { readonly fexecve: FexecveCall; }
  | { readonly posix_spawn: PosixSpawnCall; }
  | { readonly _exit: ExitCall; }
  | { readonly wait: WaitCall; }
  | { readonly waitpid: WaitpidCall; }
  | { readonly waitid: WaitidCall; }
  | { readonly wait4: Wait4Call; }
  | { readonly pidfd_open: PidfdOpenCall; }
  | { readonly pidfd_send_signal: PidfdSendSignalCall; }
  | { readonly pidfd_getfd: PidfdGetfdCall; }
  | { readonly getpid: GetpidCall; }
  | { readonly gettid: GettidCall; }
  | { readonly getppid: GetppidCall; }
  | { readonly getpgid: GetpgidCall; }
  | { readonly getpgrp: GetpgrpCall; }
  | { readonly setpgid: SetpgidCall; }
  | { readonly getsid: GetsidCall; }
  | { readonly setsid: SetsidCall; }
  | { readonly uname: UnameCall; }
  | { readonly prctl: PrctlCall; }
  | { readonly getrlimit: GetrlimitCall; }
  | { readonly setrlimit: SetrlimitCall; }
  | { readonly prlimit: PrlimitCall; }
  | { readonly getrusage: GetrusageCall; }
  | { readonly times: TimesCall; }
  | { readonly nice: NiceCall; }
  | { readonly getpriority: GetpriorityCall; }
  | { readonly setpriority: SetpriorityCall; }
  | { readonly sched_yield: SchedYieldCall; }
  | { readonly sched_getscheduler: SchedGetschedulerCall; }
  | { readonly sched_setscheduler: SchedSetschedulerCall; }
  | { readonly sched_getparam: SchedGetparamCall; }
  | { readonly sched_setparam: SchedSetparamCall; }
  | { readonly sched_get_priority_min: SchedGetPriorityMinCall; }
  | { readonly sched_get_priority_max: SchedGetPriorityMaxCall; }
  | { readonly sched_rr_get_interval: SchedRrGetIntervalCall; }
  | { readonly sched_getaffinity: SchedGetaffinityCall; }
  | { readonly sched_setaffinity: SchedSetaffinityCall; }
  | { readonly getuid: GetuidCall; }
  | { readonly geteuid: GeteuidCall; }
  | { readonly getresuid: GetresuidCall; }
  | { readonly setuid: SetuidCall; }
  | { readonly seteuid: SeteuidCall; }
  | { readonly setreuid: SetreuidCall; }
  | { readonly setresuid: SetresuidCall; }
  | { readonly getgid: GetgidCall; }
  | { readonly getegid: GetegidCall; }
  | { readonly getresgid: GetresgidCall; }
  | { readonly setgid: SetgidCall; }
  | { readonly setegid: SetegidCall; }
  | { readonly setregid: SetregidCall; }
  | { readonly setresgid: SetresgidCall; }
  | { readonly getgroups: GetgroupsCall; }
  | { readonly setgroups: SetgroupsCall; }
  | { readonly kill: KillCall; }
  | { readonly killpg: KillpgCall; }
  | { readonly raise: RaiseCall; }
  | { readonly tgkill: TgkillCall; }
  | { readonly sigqueue: SigqueueCall; }
  | { readonly sigaction: SigactionCall; }
  | { readonly sigaltstack: SigaltstackCall; }
  | { readonly sigprocmask: SigprocmaskCall; }
  | { readonly sigpending: SigpendingCall; }
  | { readonly sigsuspend: SigsuspendCall; }
  | { readonly pause: PauseCall; }
  | { readonly sigwaitinfo: SigwaitinfoCall; }
  | { readonly sigtimedwait: SigtimedwaitCall; }
  | { readonly signalfd: SignalfdCall; }
  | { readonly alarm: AlarmCall; }
  | { readonly getitimer: GetitimerCall; }
  | { readonly setitimer: SetitimerCall; }
  | { readonly time: TimeCall; }
  | { readonly gettimeofday: GettimeofdayCall; }
  | { readonly clock_gettime: ClockGettimeCall; }
  | { readonly clock_getres: ClockGetresCall; }
  | { readonly nanosleep: NanosleepCall; }
  | { readonly clock_nanosleep: ClockNanosleepCall; }
  | { readonly timer_create: TimerCreateCall; }
  | { readonly timer_settime: TimerSettimeCall; }
  | { readonly timer_gettime: TimerGettimeCall; }
  | { readonly timer_getoverrun: TimerGetoverrunCall; }
  | { readonly timer_delete: TimerDeleteCall; }
  | { readonly timerfd_create: TimerfdCreateCall; }
  | { readonly timerfd_settime: TimerfdSettimeCall; }
  | { readonly timerfd_gettime: TimerfdGettimeCall; }
  | { readonly pipe: PipeCall; }
  | { readonly pipe2: Pipe2Call; }
  | { readonly select: SelectCall; }
  | { readonly pselect: PselectCall; }
  | { readonly poll: PollCall; }
  | { readonly ppoll: PpollCall; }
  | { readonly epoll_create1: EpollCreate1Call; }
  | { readonly epoll_ctl: EpollCtlCall; }
  | { readonly epoll_wait: EpollWaitCall; }
  | { readonly eventfd: EventfdCall; }
  | { readonly inotify_init1: InotifyInit1Call; }
  | { readonly inotify_add_watch: InotifyAddWatchCall; }
  | { readonly inotify_rm_watch: InotifyRmWatchCall; }
  | { readonly socket: SocketCall; }
  | { readonly socketpair: SocketpairCall; }
  | { readonly bind: BindCall; }
  | { readonly listen: ListenCall; }
  | { readonly accept: AcceptCall; }
  | { readonly accept4: Accept4Call; }
  | { readonly connect: ConnectCall; }
  | { readonly shutdown: ShutdownCall; }
  | { readonly getsockname: GetsocknameCall; }
  | { readonly getpeername: GetpeernameCall; }
  | { readonly send: SendCall; }
  | { readonly sendto: SendtoCall; }
  | { readonly recv: RecvCall; }
  | { readonly recvfrom: RecvfromCall; }
  | { readonly sockatmark: SockatmarkCall; }
  | { readonly sendmsg: SendmsgCall; }
  | { readonly recvmsg: RecvmsgCall; }
  | { readonly getsockopt: GetsockoptCall; }
  | { readonly setsockopt: SetsockoptCall; }
  | { readonly ftok: FtokCall; }
  | { readonly msgget: MsggetCall; }
  | { readonly msgsnd: MsgsndCall; }
  | { readonly msgrcv: MsgrcvCall; }
  | { readonly msgctl: MsgctlCall; }
  | { readonly semget: SemgetCall; }
  | { readonly semop: SemopCall; }
  | { readonly semtimedop: SemtimedopCall; }
  | { readonly semctl: SemctlCall; }
  | { readonly shmget: ShmgetCall; }
  | { readonly shmat: ShmatCall; }
  | { readonly shmdt: ShmdtCall; }
  | { readonly shmctl: ShmctlCall; }
  | { readonly mq_open: MqOpenCall; }
  | { readonly mq_close: MqCloseCall; }
  | { readonly mq_unlink: MqUnlinkCall; }
  | { readonly mq_send: MqSendCall; }
  | { readonly mq_receive: MqReceiveCall; }
  | { readonly mq_timedsend: MqTimedsendCall; }
  | { readonly mq_timedreceive: MqTimedreceiveCall; }
  | { readonly mq_getattr: MqGetattrCall; }
  | { readonly mq_setattr: MqSetattrCall; }
  | { readonly mq_notify: MqNotifyCall; }
  | { readonly shm_open: ShmOpenCall; }
  | { readonly shm_unlink: ShmUnlinkCall; }
  | { readonly mmap: MmapCall; }
  | { readonly munmap: MunmapCall; }
  | { readonly mremap: MremapCall; }
  | { readonly brk: BrkCall; }
  | { readonly mprotect: MprotectCall; }
  | { readonly msync: MsyncCall; }
  | { readonly madvise: MadviseCall; }
  | { readonly mlock: MlockCall; }
  | { readonly munlock: MunlockCall; }
  | { readonly mlockall: MlockallCall; }
  | { readonly munlockall: MunlockallCall; }
  | { readonly memfd_create: MemfdCreateCall; }
  | { readonly readMemory: ReadMemoryCall; }
  | { readonly writeMemory: WriteMemoryCall; }
  | { readonly futex: FutexCall; }
  | { readonly ioctl: IoctlCall; }
  | { readonly posix_openpt: PosixOpenptCall; }
  | { readonly unlockpt: UnlockptCall; }
  | { readonly ptsname: PtsnameCall; }
  | { readonly isatty: IsattyCall; }
  | { readonly tcgetattr: TcgetattrCall; }
  | { readonly tcsetattr: TcsetattrCall; }
  | { readonly tcdrain: TcdrainCall; }
  | { readonly tcflush: TcflushCall; }
  | { readonly tcflow: TcflowCall; }
  | { readonly tcsendbreak: TcsendbreakCall; }
  | { readonly tcgetpgrp: TcgetpgrpCall; }
  | { readonly tcsetpgrp: TcsetpgrpCall; }
  | { readonly tcgetsid: TcgetsidCall; };
