# Generated from the schema by `npm run generate`. Do not edit.
# ruff: noqa: E501, E701, E702, I001, RUF022, RUF100
# fmt: off
"""Results, which are objects, and inputs, which are dicts."""
from __future__ import annotations
from collections import abc
from collections.abc import Sequence
from typing import TYPE_CHECKING, Literal, TypedDict
from . import enums as e
from .values import Bytes, CallOutcome, Data, Flags, Handle, Record
if TYPE_CHECKING:
    from typing_extensions import Required

SandboxPart = Literal["usage","stdout","stderr","names","snapshot","history","commands","previews","network","outbound","processes","locks","ipc_objects","sockets"]

__all__ = ["CallResult","Snapshot","Entry","Change","SandboxUsage","SandboxLimits","SandboxInfo","BoundName","BatchResult","CallRecord","CommandResult","Usage","CommandInfo","OutputChunk","SandboxEnding","FileChanges","Persistence","Preview","Network","OutboundConnection","SourceLocation","TracedCall","FaultReport","Finding","Step","ProcessInfo","BlockedIn","Wait","WaitNeed","ProcessIds","ResourceLimit","SignalState","Mapping","Descriptor","DescriptorRef","HeldLock","Image","IpcObject","Socket","Tenant","TenantTotals","Quotas","QuotaUsage","SandboxToken","ClusterNode","Assignment","AssignmentTest","Submission","TestProgress","SubmissionResult","Lateness","Adjustment","CaseResult","TestResult","TestProblem","Excerpt","GradedRun","GradedChange","Publication","PublishedStudent","StudentLink","SubmittedFile","Checkpoint","CheckpointComparison","Decoded","InotifyEvent","SignalInfo","Lock","FileOwner","OwnerUids","Stat","Timespec","Statx","Statvfs","DirectoryEntry","WaitStatus","Rusage","Timeval","SystemName","Rlimit","ProcessTimes","SignalAction","SignalStack","Itimerval","Itimerspec","PollFd","EpollEvent","SocketAddress","SocketCredentials","PacketInfo","PacketInfo6","Linger","TcpInfo","MessageQueueStatus","IpcPermissions","MessageQueueLimits","MessageQueueUsage","SemaphoreSetStatus","SemaphoreLimits","SemaphoreUsage","SharedMemoryStatus","SharedMemoryLimits","SharedMemoryUsage","MqAttributes","WindowSize","Termios","ControlCharacters","PlainResult","DataResult","VectorResult","SendfileResult","CopyFileRangeResult","FcntlResult","StatResult","StatxResult","UmaskResult","StatvfsResult","StatfsResult","ListxattrResult","GetdentsResult","SpawnResult","WaitResult","SignalInfoResult","Wait4Result","UnameResult","PrctlResult","RlimitResult","PrlimitResult","RusageResult","TimesResult","SchedulerResult","SchedParamResult","SchedIntervalResult","AffinityResult","IdsResult","GroupsResult","SigactionResult","SigaltstackResult","SigprocmaskResult","SigpendingResult","ItimerResult","ItimerSetResult","TimeOfDayResult","ClockResult","ClockResolutionResult","SleepResult","TimerCreateResult","TimerSetResult","TimerResult","PairResult","SelectResult","PollResult","EpollWaitResult","SocketAddressResult","RecvfromResult","RecvmsgResult","GetsockoptResult","MsgrcvResult","MsgctlResult","SemctlResult","ShmctlResult","MqReceiveResult","MqGetattrResult","MqSetattrResult","IoctlResult","PtsnameResult","TermiosResult","FileInput","SandboxOptions","SandboxInput","SandboxLimitsInput","CommandOptions","CommandInput","TerminalSizeInput","CommandLimitsInput","PersistInput","NetworkInput","FaultInput","GradingFileInput","AdjustmentInput","StudentInput","LockInput","FileOwnerInput","UtimbufInput","TimevalInput","FileTimeInput","SpawnFileActionInput","SpawnOpenInput","SpawnCloseInput","SpawnDup2Input","SpawnChdirInput","SpawnFchdirInput","SpawnClosefromInput","SpawnAttributesInput","RlimitInput","SignalStackInput","TimespecInput","ItimervalInput","SignalEventInput","ItimerspecInput","PollFdInput","SocketAddressInput","SocketCredentialsInput","LingerInput","MembershipInput","Membership6Input","MessageQueueStatusInput","IpcPermissionsInput","SemOpInput","SemaphoreSetStatusInput","SharedMemoryStatusInput","MqAttributesInput","WindowSizeInput","TermiosInput","ControlCharactersInput"]

class CallResult(CallOutcome):
    """The answer to a call. An errno is data, not a GraphQL error."""
    id: str
    """For awaitCall."""
    call: str
    pid: int
    """The process that made the call."""
    state: e.CallState
    ret: int | None
    """What C would see: -1 with errno on failure. None unless RETURNED."""
    errno: e.Errno | None
    message: str | None
    """What strerror says of errno."""
    explanation: str | None
    """Why the call failed, from the sandbox's state. Only if it is asked for."""
    ended_with: WaitStatus | None
    """How the process ended, for ENDED. None if its parent reaped it before that could be read."""
    trace: str
    """One line in the style of strace."""
    changes: list[Change]
    """What the call did to /work, /tmp and /dev/shm. Only if it is asked for."""

class Snapshot(Record):
    """The tree below a folder, sorted by the bytes of each path; or, for any other file, that file. Taking it follows no link, opens no FIFO or device, and changes no access time."""
    entries: list[Entry]
    truncated: bool
    """There is more than was listed."""
    errno: e.Errno | None
    """Why the path could not be read, in which case there are no entries."""

class Entry(Record):
    path: str
    """Absolute, as UTF-8 with U+FFFD for invalid bytes."""
    path_bytes: bytes
    """The exact bytes."""
    type: e.FileType
    mode: int
    uid: int
    gid: int
    size: int
    nlink: int
    inode: int
    mtime: Timespec
    target: str | None
    """What a symbolic link says. Only if it is asked for."""
    target_bytes: bytes | None
    """Only if it is asked for."""
    sha256: str | None
    """Of a regular file. None once the snapshot's limit on hashing would be passed. Only if it is asked for."""
    content: Data | None
    """The start of a regular file. Only if it is asked for."""

class Change(Record):
    kind: e.ChangeKind
    path: str
    path_bytes: bytes
    before: Entry | None
    """None for CREATED."""
    after: Entry | None
    """None for DELETED."""

class SandboxUsage(Record):
    """What a sandbox uses at this moment."""
    memory_bytes: int
    """Of its processes and its files, which limits.memory_mb bounds together."""
    cpu_ms: int
    """Of all its processes since it started, ended ones too."""
    disk_bytes: int
    """Of all that is written in it."""
    work_bytes: int
    """The part of that which is in /work, and which limits.disk_mb bounds."""

class SandboxLimits(Record):
    memory_mb: int
    disk_mb: int
    processes: int
    cpus: float

class SandboxInfo(Record):
    """A disposable container."""
    id: str
    image: str
    writable_root: bool
    host: str
    """The operator's name for the machine that it runs on."""
    runtime: str
    """native or docker."""
    architecture: str
    """x86_64 or arm64."""
    uid: int
    gid: int
    created_at: str
    """In ISO 8601."""
    started_at: str | None
    """A persistent one's latest start, from which its pids and call ids count anew. None while it is stopped."""
    expires_at: str
    """For a stopped one, when it will be removed."""
    idle_seconds: int | None
    labels: dict[str, str]
    limits: SandboxLimits
    usage: SandboxUsage
    """Only if it is asked for."""
    unenforced: list[str]
    """Each limit or guarantee that the host could not apply. Normally none."""
    stdout: Data
    """What controlled processes, and the programs that they exec, wrote to descriptor 1. Only if it is asked for."""
    stderr: Data
    """The same for descriptor 2. Only if it is asked for."""
    names: list[BoundName]
    """The names bound with "as". Only if it is asked for."""
    snapshot: Snapshot
    """Only if it is asked for."""
    history: list[CallRecord]
    """The latest calls, oldest first. Only if it is asked for."""
    commands: list[CommandInfo]
    """Those that are running, and those from startCommand whose results are still kept. Oldest first. Only if it is asked for."""
    state: e.SandboxState
    persistence: Persistence | None
    """None unless it was created with persist."""
    previews: list[Preview]
    """Oldest first. Only if it is asked for."""
    network: Network | None
    """None: no way out. Only if it is asked for."""
    outbound: list[OutboundConnection]
    """The latest attempts, refused ones too, oldest first. Only if it is asked for."""
    processes: list[ProcessInfo]
    """Every process but the sandbox's own PID 1, in order of pid. Only if it is asked for."""
    locks: list[HeldLock]
    """Only if it is asked for."""
    ipc_objects: list[IpcObject]
    """As ipcs, /dev/mqueue and /dev/shm would list them: at most 4096 of each kind. Only if it is asked for."""
    sockets: list[Socket]
    """In order of their first descriptors, and then those with none. Only if it is asked for."""
    tenant: str | None
    """Who made it. None for the administrator, and when asked with a token."""
    node: str | None
    """The id of the node that owns it. None without a cluster."""

class BoundName(Record):
    name: str
    value: int

class BatchResult(Record):
    results: list[CallResult]
    """One for each call that was made."""
    changes: list[Change]
    """What the batch as a whole did to /work, /tmp and /dev/shm. Only if it is asked for."""
    round_trips: int
    """How many runs the calls were sent to the sandbox in. It is 1 unless the batch had to pause."""

class CallRecord(Record):
    """A call that was made, as it stands now."""
    id: str
    """Calls are numbered from 1, so a first id above that shows that older ones are left out."""
    pid: int
    call: str
    state: e.CallState
    ret: int | None
    errno: e.Errno | None
    trace: str

class CommandResult(Record):
    id: str
    """The command's."""
    verdict: e.Verdict
    message: str
    """The verdict as a sentence, with its cause."""
    exit_code: int | None
    """If its process exited."""
    signal: e.Signal | None
    """If a signal ended its process. A limit uses SIGKILL."""
    errno: e.Errno | None
    """Why it was NOT_STARTED."""
    stdout: Data
    """If it is truncated, this is the first part, or with keepLatestOutput the last."""
    stderr: Data
    usage: Usage
    changes: list[Change]
    """How /work, /tmp and /dev/shm differ between its start and its end. Only if it is asked for."""
    calls: list[TracedCall]
    """With trace, in the order in which they began. Without it, only a call that was denied."""
    calls_truncated: bool
    """The trace reached a limit, and later calls are left out."""
    findings: list[Finding]
    """With findings or trace, in the order of their kinds. They stay whole when calls is cut."""
    findings_truncated: bool
    """There may be more findings than are listed."""
    denied_call: TracedCall | None
    """For DENIED_CALL. It was not made."""
    faults: list[FaultReport]
    """One for each of the command's faults, in order."""

class Usage(Record):
    """Of one command, with its descendants."""
    cpu_ms: float
    """User and system time."""
    wall_ms: float
    max_rss_kb: int
    """The most memory that any one of its processes held."""

class CommandInfo(Record):
    id: str
    pid: int
    """Its process, which leads a session of its own. 0 if none could be made."""
    argv: list[str]
    running: bool

class OutputChunk(Record):
    stream: e.OutputStream
    offset: int
    """The bytes of both streams that came before it. To resume, subscribe with offset + data.size."""
    missed: int
    """How many bytes just before it this subscriber did not get, because keepLatestOutput had dropped them."""
    data: Data
    """A character that is split between chunks is whole in the text of the one that completes it."""

class SandboxEnding(Record):
    sandbox: str
    labels: dict[str, str]
    reason: e.SandboxEndReason
    kept: bool
    """It is persistent and has only stopped, so any use starts it again."""
    message: str
    """For people. The wording may change."""
    ended_at: str
    """In ISO 8601."""

class FileChanges(Record):
    """What differs from the subscription's previous event."""
    changes: list[Change]
    """Sorted by path. `before` has no target, sha256 or content."""
    truncated: bool
    """There were more, which will not be sent. Take a snapshot to catch up."""

class Persistence(Record):
    """How a sandbox is kept."""
    keep_seconds: int
    saved_at: str | None
    """When its files were last saved, in ISO 8601. One that nothing has changed is not saved again."""
    save_error: str | None
    """Why the latest save failed or, for a stopped sandbox, why its last changes are lost. Normally None."""

class Preview(Record):
    """An address for HTTP and WebSockets to a port inside a sandbox."""
    id: str
    port: int
    url: str
    """An origin of its own, and a slash. Whoever knows it can use it, with no key."""

class Network(Record):
    """What a sandbox has asked to reach."""
    allow: list[str]

class OutboundConnection(Record):
    """An attempt to reach outside."""
    host: str
    port: int | None
    """None for a name that was refused when it was looked up."""
    allowed: bool
    bytes_sent: int
    bytes_received: int
    problem: str | None
    """Why it was refused, failed or was cut off."""

class SourceLocation(Record):
    file: str
    """As the debug information has it: as a rule, an absolute path."""
    line: int
    function: str | None

class TracedCall(Record):
    pid: int
    tid: int
    """The thread. A process's first has its pid."""
    call: str
    """The kernel's name for it, such as openat."""
    ret: int | None
    """None if it never returned."""
    errno: e.Errno | None
    trace: str
    """One line in the style of strace."""
    injected: bool
    """A fault made it fail, or cut its count."""
    origin: e.CallOrigin
    source: SourceLocation | None
    """The line of the program, not of a library, that led to the call. None without debug information. Only if it is asked for."""

class FaultReport(Record):
    matched: int
    """The calls that it matched."""
    injected: int
    """Of those, the ones that it changed."""

class Finding(Record):
    """Something that a command left behind."""
    kind: e.FindingKind
    message: str
    """What was left, and the line of the call that made it."""
    pid: int
    """The zombie or the survivor, or the process that held the descriptor or made the object."""
    fd: int | None
    path: str | None
    """The descriptor's file, the process's program, or the file of a POSIX IPC object."""
    cause: TracedCall | None
    """The call that made the process, the descriptor or the object. It may lie beyond a cut in calls."""

class Step(Record):
    made: list[TracedCall]
    """The calls that were made, and are over, since the last Step. One that blocks is listed when it returns."""
    made_truncated: bool
    """There were more than made can list."""
    stopped: list[TracedCall]
    """For each stopped thread, the call that it is about to make. The one that has waited longest is first."""
    blocked: list[TracedCall]
    """The calls that have begun and have not returned."""
    result: CommandResult | None
    """Once the command has ended."""

class ProcessInfo(Record):
    pid: int
    ppid: int
    """1 for a process from createProcess, and for an orphan."""
    children: list[int]
    pgid: int
    sid: int
    foreground_pgid: int
    """The foreground group of its controlling terminal, or -1 if it has no terminal."""
    state: e.ProcessState
    controlled: bool
    """True while it takes calls; false after exec."""
    name: str
    """The kernel's short name for it."""
    argv: list[str]
    """Of the program that it runs. Empty while it is controlled."""
    blocked_in: BlockedIn | None
    waits: list[Wait]
    """One for each of its threads that is asleep in a call: on what, and for whom."""
    exit_status: WaitStatus | None
    """What wait will give for a zombie."""
    uid: ProcessIds
    gid: ProcessIds
    groups: list[int]
    umask: int | None
    """None for a zombie, as are cwd and root."""
    cwd: str | None
    """As seen from the sandbox's own root, whatever chroot has done."""
    root: str | None
    nice: int
    threads: int
    limits: list[ResourceLimit]
    signals: list[e.Signal]
    """The signals that its RECORD handlers have caught, oldest first."""
    deliveries: list[SignalInfo]
    """The same, each with its siginfo."""
    signal_state: SignalState
    memory_map: list[Mapping]
    """Only if it is asked for."""
    descriptors: list[Descriptor]

class BlockedIn(Record):
    call: str
    fd: int | None
    """The descriptor that it waits on, for a call such as read or accept that waits on one."""
    id: str | None
    """For awaitCall. None, like trace, for a call that a program made."""
    trace: str | None

class Wait(Record):
    tid: int
    """The thread. A process's first thread has its pid."""
    call: str
    """The kernel's name for the call, such as wait4 for waitpid."""
    fds: list[int]
    """The descriptors that it waits on. For poll, those among the first 1,024 entries; for select, those below 1,024."""
    path: str | None
    """The FIFO, or the file under a lease, that it waits to open."""
    ipc_id: int | None
    """The id of the System V queue or semaphore set that it waits on."""
    needs: list[WaitNeed]
    """All of these must be met. Empty if it waits for no process, or if it is not known for which."""
    deadlocked: bool
    """It needs only processes that can never go on either. A signal could still end the wait."""

class WaitNeed(Record):
    action: e.WaitAction
    pids: list[int]
    """Any one of these can do it. The waiting process is among them only if it has other threads, so the list is empty where it waits for itself. It is also empty for the OPEN actions, which any process can do."""
    tid: int | None
    """The one thread that can do it: a mutex's owner, or the thread that is being joined."""

class ProcessIds(Record):
    real: int
    effective: int
    saved: int

class ResourceLimit(Record):
    """-1 is no limit."""
    resource: e.Resource
    soft: int
    hard: int

class SignalState(Record):
    pending: list[e.Signal]
    """Sent, and not yet delivered."""
    blocked: list[e.Signal]
    ignored: list[e.Signal]
    caught: list[e.Signal]
    """Those that have a handler."""

class Mapping(Record):
    """A range of a process's address space."""
    start: int
    end: int
    """The first address after it."""
    permissions: str
    """As in rw-."""
    shared: bool
    offset: int
    """Where it starts in its file."""
    path: str | None
    """A file, or a name such as [stack]."""

class Descriptor(Record):
    fd: int
    target: str
    """A path, or a name such as pipe:[1234]."""
    type: e.FileType
    inode: int
    offset: int
    unread_bytes: int | None
    """For a pipe or FIFO: the bytes that wait in it. None while a splice holds a pipe's lock."""
    flags: list[e.OpenFlag]
    """The description's access mode and status flags, and O_CLOEXEC if this descriptor has it."""
    description: int
    """Equal, within one list of processes, for descriptors that share an open file description."""
    shared_with: list[DescriptorRef]
    """The other descriptors that do."""

class DescriptorRef(Record):
    pid: int
    fd: int

class HeldLock(Record):
    kind: e.LockKind
    type: e.LockType
    path: str
    start: int
    end: int | None
    """The last byte, or None for however far the file grows."""
    pid: int
    """The process that holds it, or the first of those that share it."""
    holders: list[DescriptorRef]
    """The descriptors through which it is held."""

class Image(Record):
    """A root file system that sandboxes can be made from."""
    name: str
    """The value for `image` in createSandbox."""
    base: str | None
    """For an image of this tenant's, the server's image that it was made from. None for one of those."""
    size_bytes: int | None
    """Of all its files, without those of its base. None where that was not recorded."""
    created_at: str | None
    """In ISO 8601. None where that was not recorded."""

class IpcObject(Record):
    """Something that outlives the processes that use it. A field is None for the kinds that lack it."""
    kind: e.IpcKind
    id: int | None
    """Of a System V object."""
    key: int | None
    """Of a System V object. It is 0 for IPC_PRIVATE, and for a segment that has been removed."""
    name: str | None
    """Of a POSIX object, with its slash."""
    uid: int
    gid: int
    mode: int
    size: int | None
    """The bytes of shared memory, or of the messages in a queue."""
    messages: int | None
    """How many are in a System V queue. For a POSIX queue, call mq_getattr."""
    semaphores: int | None
    """How many are in a set."""
    values: list[int] | None
    """The value of a POSIX semaphore, or those of the first 32 of a set."""
    attachments: int | None
    """How many times a System V segment is attached."""
    removed: bool | None
    """The segment has had IPC_RMID, and goes at its last shmdt."""
    notify_pid: int | None
    """The process that mq_notify has registered with a POSIX queue."""

class Socket(Record):
    inode: int
    """0 for a connection that has not been accepted yet, or has been closed."""
    domain: e.SocketDomain | None
    type: e.SocketType | None
    state: e.SocketState | None
    local: SocketAddress | None
    """None for an Internet socket that has no port yet."""
    peer: SocketAddress | None
    receive_queue_bytes: int | None
    """Received and not yet read. For UDP, with the kernel's overhead; for a Unix datagram socket, the next datagram alone. None for listeners."""
    send_queue_bytes: int | None
    """Sent and not yet acknowledged; for a Unix socket, not yet read, with the kernel's overhead. None for listeners."""
    pending_connections: int | None
    """For a TCP listener: how many connections wait for accept."""
    descriptors: list[DescriptorRef]

class Tenant(Record):
    """Whom a key belongs to."""
    name: str
    quotas: Quotas
    usage: QuotaUsage
    totals: TenantTotals
    """From one day to another, both included, written as 2027-01-31 and in UTC. Left out: no bound. Only if it is asked for."""

class TenantTotals(Record):
    """What a tenant's sandboxes have used, those of grading included."""
    starts: int
    """How often a sandbox has started."""
    running_seconds: float
    """The time that they ran, added up."""
    memory_mb_seconds: float
    """Each one's time, multiplied by its limits.memory_mb."""
    cpu_limit_seconds: float
    """Each one's time, multiplied by its limits.cpus."""
    cpu_seconds: float
    """The CPU time that their processes used, without that of grading."""

class Quotas(Record):
    sandboxes: int
    """Sandboxes that are alive or waiting to start."""
    memory_mb: int
    """The sum of limits.memory_mb over those sandboxes."""
    ttl_seconds: int
    """The longest time to live that may be asked for."""
    requests_per_second: int
    """HTTP requests and WebSocket operations, over all keys and tokens."""
    stored_mb: int
    """What the server keeps on disk for the tenant."""
    persistent_sandboxes: int
    """Sandboxes that were created with persist, running or stopped."""

class QuotaUsage(Record):
    """What counts against the quotas now."""
    sandboxes: int
    memory_mb: int
    stored_bytes: int
    persistent_sandboxes: int

class SandboxToken(Record):
    """A stand-in for a key, which works inside one sandbox and can do nothing else."""
    token: str
    """Sent like a key: "Authorization: Bearer TOKEN"."""
    sandbox: str
    expires_at: str
    """In ISO 8601."""

class ClusterNode(Record):
    """One run of one server of a cluster. Its figures may be two seconds old."""
    id: str
    url: str
    """Where the other nodes reach it."""
    state: e.ClusterNodeState
    sandboxes: int
    """Those of grading included."""
    free: int
    """How many more it has room for."""

class Assignment(Record):
    """It never changes. To correct one, store another."""
    id: str
    name: str
    created_at: str
    """In ISO 8601."""
    due: str | None
    """The deadline in ISO 8601, if it has one."""
    tests: list[AssignmentTest]
    """Hidden ones too."""
    submissions: list[Submission]
    """Oldest first. Only if it is asked for."""

class AssignmentTest(Record):
    name: str
    max_score: float
    extra_credit: float | None
    """The points of an extra credit test, whose maxScore is 0."""
    penalty: float | None
    """The points that are taken off if it fails."""
    visibility: e.TestVisibility

class Submission(Record):
    id: str
    assignment: str
    name: str
    state: e.SubmissionState
    waiting_for: str | None
    """What it waits for while it can have no sandbox, such as "room in the quota sandboxes"."""
    submitted_at: str
    """In ISO 8601."""
    finished_at: str | None
    tests: list[TestProgress]
    """How far it has come."""
    result: SubmissionResult | None
    """None until it is DONE."""
    files: list[SubmittedFile] | None
    """As a student sent them by their link. None for what was submitted with a key. Only if it is asked for."""

class TestProgress(Record):
    name: str
    status: e.TestStatus | None
    """None until it has ended."""

class SubmissionResult(Record):
    status: e.SubmissionStatus
    score: float | None
    """After lateness and adjustments. None for ERROR, unless an adjustment gives a score."""
    max_score: float
    lateness: Lateness | None
    """None if there is no deadline."""
    adjustments: list[Adjustment]
    """Those that were given to scoreSubmission."""
    message: str
    """Why its status is not GRADED. Otherwise empty."""
    notes: list[str]
    """What was adjusted in its files, and how it was built if the assignment gives no build."""
    build: GradedRun | None
    tests: list[TestResult]

class Lateness(Record):
    """How a submission stands to its deadline. The times are ISO 8601, in the assignment's time zone."""
    due: str
    """After any extension."""
    submitted_at: str
    days: int
    """Each 24 hours that have begun since it was due. 0 if it was on time."""
    percent: float
    """The share of the tests' score that is taken off."""
    points: float

class Adjustment(Record):
    points: float | None
    """Added to the score."""
    score: float | None
    """Replaces the score of the tests and any late penalty."""
    due: str | None
    """The student's own deadline."""
    submitted_at: str | None
    """Replaces the time at which the server accepted it."""
    reason: str

class CaseResult(Record):
    """One case in a test framework's report."""
    name: str
    status: e.CaseStatus
    message: str

class TestResult(Record):
    name: str
    status: e.TestStatus
    """FAILED for a test that earned only part of its points."""
    score: float | None
    """Negative after a penalty. None for ERROR."""
    max_score: float
    extra_credit: float | None
    """The points of an extra credit test, whose maxScore is 0."""
    penalty: float | None
    """The points that are taken off if it fails."""
    visibility: e.TestVisibility
    message: str
    """For a test that passed it is empty, or a checker's message."""
    cases: list[CaseResult]
    """Empty unless the test has cases."""
    hint: str | None
    """This and what follows are only for a test that failed."""
    problems: list[TestProblem]
    runs: list[GradedRun]
    changes: list[GradedChange]
    trace: list[str]
    """The calls that matter. "..." stands for those that are left out."""

class TestProblem(Record):
    """One way in which a test failed."""
    message: str
    relation: e.ExpectedRelation | None
    """How actual should have stood to expected. All three are None unless bytes were compared."""
    expected: Excerpt | None
    actual: Excerpt | None
    before: Excerpt | None
    """For a file that was there when the test began: what it held then."""

class Excerpt(Record):
    """A few KiB of something that may be larger."""
    data: Data
    offset: int
    """Where it starts in the whole."""
    whole_size: int
    difference: int | None
    """Where the whole first differs from what it was compared with."""

class GradedRun(Record):
    """A program that the build or a test ran."""
    command: str
    ending: str
    """How it ended, as a sentence."""
    stdin: Excerpt | None
    stdout: Excerpt
    stderr: Excerpt

class GradedChange(Record):
    kind: e.ChangeKind
    path: str
    now: str | None
    """Such as "file, 12 bytes, mode 0644". None for DELETED."""

class Publication(Record):
    """An assignment that students submit to by their links. Their attempts meet only its visible tests."""
    id: str
    name: str
    """No other publication of this tenant has the same."""
    assignment: str
    """The one that new attempts are tested with."""
    max_attempts: int
    """For each student. With 0 it is closed, and 1,000 is shown to students as no limit."""
    created_at: str
    """In ISO 8601."""
    students: list[PublishedStudent]
    """In the order of their ids. Only if it is asked for."""

class PublishedStudent(Record):
    id: str
    """As on the roster."""
    name: str | None
    email: str | None
    link: e.LinkState
    token_hash: str | None
    """The SHA-256 of the active link's token, in hex. It tells whether a token that you kept still works."""
    attempts_used: int
    """All attempts but those whose status is ERROR."""
    attempts: list[Submission]
    """Oldest first. One that the student replaced while it was QUEUED is DONE with no result."""

class StudentLink(Record):
    """The student's link is the server's address, then "/submit#", then the token."""
    student: str
    token: str
    """It is stored hashed, so it cannot be shown again."""

class SubmittedFile(Record):
    path: str
    data: Data

class Checkpoint(Record):
    """The files of a sandbox's /work, /tmp and /dev/shm, kept by the server until it is deleted."""
    id: str
    name: str | None
    """A label, which need not be unique."""
    created_at: str
    """In ISO 8601."""
    image: str | None
    """That of the sandbox that was saved. None for an import."""
    uid: int | None
    """That sandbox's user. None for an import, and for one that an older server saved."""
    gid: int | None
    files: int
    """How many files, folders, links and FIFOs it has."""
    bytes: int
    """The size of its files without their holes, whether or not other checkpoints share them."""

class CheckpointComparison(Record):
    changes: list[Change]
    """Sorted by the bytes of each path."""
    truncated: bool
    """There are more than were listed."""

class Decoded(Record):
    """The bytes of a read, taken as records. Select the field for the kind of descriptor that was read: each is None if the bytes cannot be that. A list stops at 4096 records."""
    counter: int | None
    """An eventfd's counter, or how often a timerfd has expired."""
    inotify_events: list[InotifyEvent] | None
    """What an inotify descriptor gave."""
    signals: list[SignalInfo] | None
    """What a signalfd gave."""

class InotifyEvent(Record):
    """One thing that happened to a file."""
    watch: int
    """What inotify_add_watch returned."""
    mask: list[e.InotifyFlag]
    """What happened."""
    cookie: int
    """The same in both halves of a rename, and otherwise 0."""
    name: str | None
    """The name in a watched directory. None for the watched file itself."""
    name_bytes: bytes | None
    """Its exact bytes."""

class SignalInfo(Record):
    """What comes with a signal. The fields that do not apply to its code are None."""
    signal: e.Signal | None
    """The signal."""
    code: e.SignalCode | None
    """Why it was sent. None for a code with no name."""
    raw_code: int
    """The code as a number."""
    pid: int | None
    """The sender, or for SIGCHLD the child."""
    uid: int | None
    """That process's real user."""
    status: int | None
    """For SIGCHLD: the child's exit code, or the number of its signal."""
    status_signal: e.Signal | None
    """For SIGCHLD: what ended, stopped or continued it."""
    value: int | None
    """The number given to sigqueue, timer_create or mq_notify."""
    timer_id: int | None
    """The timer that expired."""
    overrun: int | None
    """How many more times it expired while the signal was pending."""
    band: int | None
    """The descriptor's events, as the bits of poll."""
    fd: int | None
    """The descriptor that became ready."""
    address: int | None
    """Where the fault was."""

class Lock(Record):
    """A lock on a range of a file."""
    type: e.LockType
    """From F_GETLK, F_UNLCK means that nothing is in the way."""
    whence: e.Whence
    """What `start` is counted from."""
    start: int
    """The first byte."""
    len: int
    """How many bytes. 0 is all, however far the file grows."""
    pid: int
    """Who holds it, or -1 for an open file description."""

class FileOwner(Record):
    """Who is signalled about an open file description."""
    type: e.OwnerType
    """What `pid` is."""
    pid: int
    """The id, or 0 for nobody."""

class OwnerUids(Record):
    """The user ids with which signals about an open file description are sent."""
    real: int
    """The real user id."""
    effective: int
    """The effective user id."""

class Stat(Record):
    """A file's metadata."""
    type: e.FileType
    """What kind of file it is."""
    mode: int
    """Its permissions."""
    uid: int
    """Its owner."""
    gid: int
    """Its group."""
    size: int
    """Its length in bytes, holes included."""
    nlink: int
    """How many names it has."""
    inode: int
    """Its number within its file system."""
    blocks: int
    """The space it takes, in units of 512 bytes."""
    block_size: int
    """The best size for a read or write."""
    dev: int
    """The device of its file system."""
    rdev: int
    """The device that it stands for, if it is one."""
    atime: Timespec
    """When it was last read."""
    mtime: Timespec
    """When its content last changed."""
    ctime: Timespec
    """When its content or metadata last changed."""

class Timespec(Record):
    """A time or a duration, to the nanosecond."""
    sec: int
    """Seconds."""
    nsec: int
    """Nanoseconds, below a billion."""

class Statx(Record):
    """A file's metadata, with what stat leaves out."""
    mask: list[e.StatxField]
    """Which fields are valid."""
    attributes: list[e.StatxAttribute]
    """The attributes that it has."""
    attributes_mask: list[e.StatxAttribute]
    """Those it could have."""
    type: e.FileType
    """What kind of file it is."""
    mode: int
    """Its permissions."""
    uid: int
    """Its owner."""
    gid: int
    """Its group."""
    size: int
    """Its length in bytes, holes included."""
    nlink: int
    """How many names it has."""
    inode: int
    """Its number within its file system."""
    blocks: int
    """The space it takes, in units of 512 bytes."""
    block_size: int
    """The best size for a read or write."""
    atime: Timespec
    """When it was last read."""
    mtime: Timespec
    """When its content last changed."""
    ctime: Timespec
    """When its content or metadata last changed."""
    btime: Timespec
    """When it was made."""
    dev_major: int
    """Its file system's major device number."""
    dev_minor: int
    """And the minor."""
    rdev_major: int
    """For a device, its own major number."""
    rdev_minor: int
    """And the minor."""
    mount_id: int
    """The mount that it was reached through."""
    direct_memory_align: int
    """For O_DIRECT buffers."""
    direct_offset_align: int
    """For O_DIRECT offsets."""

class Statvfs(Record):
    """A file system's size and settings."""
    magic: int
    """The number that tells its type."""
    block_size: int
    """The best size for a read or write."""
    fragment_size: int
    """The unit of the block counts, in bytes."""
    blocks: int
    """Its size."""
    free_blocks: int
    """What is free."""
    available_blocks: int
    """What is free for users other than root."""
    files: int
    """How many inodes it can have."""
    free_files: int
    """How many of them are free."""
    name_max: int
    """The longest name, in bytes."""
    flags: list[e.MountFlag]
    """How it is mounted."""

class DirectoryEntry(Record):
    """One name in a directory."""
    name: str
    """As UTF-8, with U+FFFD for invalid bytes."""
    name_bytes: bytes
    """Its exact bytes."""
    type: e.FileType
    """What kind of file it names."""
    inode: int
    """That file's number."""
    offset: int
    """What to give lseek, to go on reading after this entry."""

class WaitStatus(Record):
    """What happened to a child."""
    raw: int
    """The int that C would see."""
    exit_code: int | None
    """If it exited: the low 8 bits of its status."""
    signal: e.Signal | None
    """If a signal ended it."""
    stop_signal: e.Signal | None
    """If a signal stopped it."""
    continued: bool
    """Whether SIGCONT resumed it."""
    core_dumped: bool
    """Whether its end left a core dump."""

class Rusage(Record):
    """What a process has used. The counters that Linux leaves at 0 are left out."""
    user_time: Timeval
    """Processor time in its own code."""
    system_time: Timeval
    """Processor time in the kernel."""
    max_rss_kb: int
    """The most memory that was resident at once."""
    minor_faults: int
    """Page faults that needed no disk."""
    major_faults: int
    """Page faults that read from a disk."""
    blocks_in: int
    """Blocks read from a disk."""
    blocks_out: int
    """Blocks written to a disk."""
    voluntary_switches: int
    """Times that it went to sleep."""
    involuntary_switches: int
    """Times that it was preempted."""

class Timeval(Record):
    """A time or a duration, to the microsecond."""
    sec: int
    """Seconds."""
    usec: int
    """Microseconds, below a million."""

class SystemName(Record):
    """What the kernel and the machine are called."""
    sysname: str
    """The kind of kernel."""
    nodename: str
    """The sandbox's host name."""
    release: str
    """The kernel's release."""
    version: str
    """How and when it was built."""
    machine: str
    """The architecture."""
    domainname: str
    """The NIS domain."""

class Rlimit(Record):
    """The two limits on a resource. -1 is RLIM_INFINITY: no limit."""
    soft: int
    """The limit that the kernel enforces."""
    hard: int
    """The most that the soft limit may be raised to."""

class ProcessTimes(Record):
    """Processor time, in clock ticks of a hundredth of a second."""
    user_ticks: int
    """In its own code."""
    system_ticks: int
    """In the kernel."""
    child_user_ticks: int
    """In the code of children that it waited for."""
    child_system_ticks: int
    """In the kernel, for those children."""

class SignalAction(Record):
    """What a signal does to a process, and how."""
    handler: e.SignalHandler
    """What it does."""
    flags: list[e.SigactionFlag]
    """Options."""
    mask: list[e.Signal]
    """Further signals that are blocked while the handler runs."""

class SignalStack(Record):
    """Memory for signal handlers to run on."""
    address: int
    """Its lowest byte, such as what mmap returned."""
    flags: list[e.SignalStackFlag]
    """Its state."""
    size: int
    """In bytes."""

class Itimerval(Record):
    """When a timer expires, to the microsecond."""
    interval: Timeval
    """The period after that. 0 is once."""
    value: Timeval
    """The next expiry. 0 is never."""

class Itimerspec(Record):
    """When a timer expires, to the nanosecond."""
    interval: Timespec
    """The period after that. 0 is once."""
    value: Timespec
    """The next expiry. 0 is never."""

class PollFd(Record):
    """One descriptor for poll to watch."""
    fd: int
    """The descriptor. A negative one is passed over."""
    events: list[e.PollEvent]
    """What to wait for."""
    revents: list[e.PollEvent]
    """What has happened."""

class EpollEvent(Record):
    """What happened to one watched descriptor."""
    events: list[e.EpollFlag]
    """What has happened."""
    data: int
    """What epoll_ctl was given: by default, the descriptor."""

class SocketAddress(Record):
    """The address of a socket. A Unix socket with no name has only its domain."""
    domain: e.SocketDomain | None
    """Its family."""
    path: str | None
    """The socket file, as it was given to bind."""
    abstract: str | None
    """The abstract name, without its leading NUL."""
    path_bytes: bytes | None
    """The exact bytes of either, a leading NUL included."""
    host: str | None
    """The numeric address."""
    port: int | None
    """The port."""
    scope_id: int | None
    """The interface of a link-local IPv6 address, and otherwise 0."""

class SocketCredentials(Record):
    """Who is at one end of a Unix socket."""
    pid: int
    """The process."""
    uid: int
    """Its user."""
    gid: int
    """Its group."""

class PacketInfo(Record):
    """Where an IPv4 datagram arrived."""
    interface_index: int
    """The interface. Loopback is 1."""
    host: str
    """The address that it was sent to."""

class PacketInfo6(Record):
    """Where an IPv6 datagram arrived."""
    interface_index: int
    """The interface. Loopback is 1."""
    host: str
    """The address that it was sent to."""

class Linger(Record):
    """Whether close waits for unsent data."""
    enabled: bool
    """Whether it does."""
    seconds: int
    """For how long. With 0, close resets the connection."""

class TcpInfo(Record):
    """How a TCP connection is doing."""
    state: e.SocketState | None
    """Its state."""
    rtt_us: int
    """The smoothed round-trip time."""
    rtt_variance_us: int
    """How much that varies."""
    retransmit_timeout_us: int
    """When it would send again."""
    send_mss: int
    """The largest segment that it sends."""
    receive_mss: int
    """Its guess at the peer's."""
    path_mtu: int
    """The largest packet on the path."""
    congestion_window: int
    """In segments."""
    slow_start_threshold: int
    """In segments."""
    unacknowledged: int
    """Segments in flight."""
    retransmits: int
    """Segments sent again."""

class MessageQueueStatus(Record):
    """The state of a System V message queue. Times are seconds since 1970, or 0."""
    permissions: IpcPermissions
    """Its owner and mode."""
    max_bytes: int
    """The most text that it may hold."""
    messages: int
    """How many messages it holds."""
    bytes: int
    """How much text it holds."""
    last_send_pid: int
    """Who last sent."""
    last_receive_pid: int
    """Who last received."""
    send_time: int
    """Of the last msgsnd."""
    receive_time: int
    """Of the last msgrcv."""
    change_time: int
    """Of its making, or the last IPC_SET."""

class IpcPermissions(Record):
    """Who a System V object belongs to, and who may use it."""
    uid: int
    """Its owner."""
    gid: int
    """Its group."""
    mode: int
    """Its permissions."""
    key: int
    """Its key, or 0 for IPC_PRIVATE."""
    creator_uid: int
    """Who made it, and keeps an owner's rights."""
    creator_gid: int
    """Its maker's group."""

class MessageQueueLimits(Record):
    """The kernel's limits on System V message queues."""
    max_queues: int
    """How many there may be."""
    max_message_bytes: int
    """The longest text of one message."""
    max_queue_bytes: int
    """The most text that a new queue holds."""

class MessageQueueUsage(Record):
    """The sandbox's System V message queues, taken together."""
    queues: int
    """How many there are."""
    messages: int
    """The messages in them."""
    bytes: int
    """The text in them."""

class SemaphoreSetStatus(Record):
    """The state of a System V semaphore set. Times are seconds since 1970, or 0."""
    permissions: IpcPermissions
    """Its owner and mode."""
    semaphores: int
    """How many it has."""
    operation_time: int
    """Of the last semop."""
    change_time: int
    """Of its making, or the last change by semctl."""

class SemaphoreLimits(Record):
    """The kernel's limits on System V semaphores."""
    max_sets: int
    """How many sets there may be."""
    max_semaphores: int
    """How many semaphores, in all sets."""
    max_per_set: int
    """How many in one set."""
    max_operations: int
    """How many operations in one semop."""
    max_value: int
    """The highest value."""
    max_undo: int
    """The largest adjustment that SEM_UNDO can record."""

class SemaphoreUsage(Record):
    """The sandbox's System V semaphores, taken together."""
    sets: int
    """How many sets there are."""
    semaphores: int
    """The semaphores in them."""

class SharedMemoryStatus(Record):
    """The state of a System V segment. Times are seconds since 1970, or 0."""
    permissions: IpcPermissions
    """Its owner and mode."""
    size: int
    """In bytes."""
    attachments: int
    """How many times it is attached."""
    removed: bool
    """It goes at its last shmdt."""
    locked: bool
    """By SHM_LOCK."""
    creator_pid: int
    """Who made it."""
    last_pid: int
    """Who last attached or detached it."""
    attach_time: int
    """Of the last shmat."""
    detach_time: int
    """Of the last shmdt."""
    change_time: int
    """Of its making, or the last IPC_SET."""

class SharedMemoryLimits(Record):
    """The kernel's limits on System V segments. The sandbox's memory is a lower one."""
    max_segments: int
    """How many there may be."""
    min_size: int
    """The smallest, in bytes."""
    max_size: int
    """The largest, in bytes."""
    max_pages: int
    """How many pages they may have in all."""

class SharedMemoryUsage(Record):
    """The sandbox's System V segments, taken together."""
    segments: int
    """How many there are."""
    pages: int
    """Their size."""
    resident_pages: int
    """How much of that is in memory."""
    swapped_pages: int
    """How much is swapped out."""

class MqAttributes(Record):
    """The attributes of a POSIX message queue. Its two sizes are fixed when it is made."""
    flags: list[e.OpenFlag]
    """O_NONBLOCK, or none. mq_open ignores it."""
    max_messages: int
    """How many messages it can hold."""
    message_size: int
    """The longest message, in bytes."""
    messages: int
    """How many it holds now."""

class WindowSize(Record):
    """The size of a terminal's window. The kernel only keeps it, for programs to read."""
    rows: int
    """In characters."""
    columns: int
    """In characters."""
    width_pixels: int
    """Seldom used."""
    height_pixels: int
    """Seldom used."""

class Termios(Record):
    """A terminal's settings."""
    input_flags: list[e.TerminalInputFlag]
    """For what is typed."""
    output_flags: list[e.TerminalOutputFlag]
    """For what is written."""
    input_speed: e.BaudRate
    """B0 means the same as outputSpeed."""
    output_speed: e.BaudRate
    """A pseudo-terminal remembers it, and is no slower for it."""
    character_size: e.CharacterSize
    """The CSIZE part of c_cflag."""
    control_flags: list[e.TerminalControlFlag]
    """For the line."""
    local_flags: list[e.TerminalLocalFlag]
    """For editing, echo and signals."""
    line_discipline: int
    """0 is the ordinary one."""
    control_characters: ControlCharacters
    """The c_cc array."""

class ControlCharacters(Record):
    """The byte that does each job, or 0 for none; and the two numbers that govern raw reads."""
    vintr: int
    """Sends SIGINT. Usually 3, ^C."""
    vquit: int
    """Sends SIGQUIT. Usually 28, ^\\."""
    verase: int
    """Erases a character. Usually 127."""
    vkill: int
    """Erases the line. Usually 21, ^U."""
    veof: int
    """Ends the line with no newline, so an empty one reads as end of file. Usually 4, ^D."""
    vtime: int
    """Without ICANON: how long a read waits, in tenths of a second."""
    vmin: int
    """Without ICANON: how many bytes a read waits for."""
    vswtc: int
    """Linux ignores it."""
    vstart: int
    """Resumes output. Usually 17, ^Q."""
    vstop: int
    """Pauses output. Usually 19, ^S."""
    vsusp: int
    """Sends SIGTSTP. Usually 26, ^Z."""
    veol: int
    """Ends a line, as newline does."""
    vreprint: int
    """Shows the line again. Usually 18, ^R."""
    vdiscard: int
    """Linux ignores it."""
    vwerase: int
    """Erases a word. Usually 23, ^W."""
    vlnext: int
    """Takes the next character literally. Usually 22, ^V."""
    veol2: int
    """Also ends a line."""

class PlainResult(CallResult):
    pass

class DataResult(CallResult):
    data: Data | None
    """The bytes that the call gave. None unless it succeeded."""
    decoded: Decoded | None
    """From read: the same bytes, as typed records."""

class VectorResult(CallResult):
    buffers: list[Data] | None
    """What each buffer received."""
    data: Data | None
    """All of it as one."""

class SendfileResult(CallResult):
    offset: int | None
    """Where it stopped, if an offset was given."""

class CopyFileRangeResult(CallResult):
    in_offset: int | None
    """Where it stopped, if an offset was given."""
    out_offset: int | None
    """Where it stopped, if an offset was given."""

class FcntlResult(CallResult):
    lock: Lock | None
    """From F_GETLK and F_OFD_GETLK."""
    owner: FileOwner | None
    """From F_GETOWN_EX."""
    owner_uids: OwnerUids | None
    """From F_GETOWNER_UIDS."""
    hint: e.WriteHint | None
    """From F_GET_RW_HINT."""
    flags: list[e.OpenFlag] | None
    """From F_GETFL and F_GETFD."""
    signal: e.Signal | None
    """From F_GETSIG. None stands for the usual SIGIO."""
    lease: e.LockType | None
    """From F_GETLEASE."""
    seals: list[e.Seal] | None
    """From F_GET_SEALS."""

class StatResult(CallResult):
    stat: Stat | None
    """None unless the call succeeded."""

class StatxResult(CallResult):
    statx: Statx | None
    """None unless the call succeeded."""

class UmaskResult(CallResult):
    previous: int | None
    """The old mask, in octal."""

class StatvfsResult(CallResult):
    statvfs: Statvfs | None
    """None unless the call succeeded."""

class StatfsResult(CallResult):
    statfs: Statvfs | None
    """None unless the call succeeded."""

class ListxattrResult(CallResult):
    data: Data | None
    """The bytes that the call gave. None unless it succeeded."""
    names: list[str] | None
    """The names. `data` has their exact bytes."""

class GetdentsResult(CallResult):
    entries: list[DirectoryEntry] | None
    """The next entries. None at the end."""

class SpawnResult(CallResult):
    child: int | None
    """The child's pid."""
    failed_step: str | None
    """After a failure: "fork", "execve", or the action or attribute."""

class WaitResult(CallResult):
    status: WaitStatus | None
    """What happened to the child. None if none was found."""

class SignalInfoResult(CallResult):
    info: SignalInfo | None
    """What happened. None if no child had changed."""

class Wait4Result(CallResult):
    status: WaitStatus | None
    """What happened to the child. None if none was found."""
    usage: Rusage | None
    """What the child used."""

class UnameResult(CallResult):
    system: SystemName | None
    """The names."""

class PrctlResult(CallResult):
    name: str | None
    """From PR_GET_NAME."""
    signal: e.Signal | None
    """From PR_GET_PDEATHSIG."""
    enabled: bool | None
    """From PR_GET_CHILD_SUBREAPER."""

class RlimitResult(CallResult):
    limit: Rlimit | None
    """The limits."""

class PrlimitResult(CallResult):
    previous: Rlimit | None
    """The limits before the call."""

class RusageResult(CallResult):
    usage: Rusage | None
    """What was used."""

class TimesResult(CallResult):
    times: ProcessTimes | None
    """The time used."""

class SchedulerResult(CallResult):
    policy: e.SchedulingPolicy | None
    """The policy, by name."""
    reset_on_fork: bool | None
    """SCHED_RESET_ON_FORK: children inherit no real-time policy or negative nice value."""

class SchedParamResult(CallResult):
    priority: int | None
    """The real-time priority: 1 to 99, and 0 under any other policy."""

class SchedIntervalResult(CallResult):
    interval: Timespec | None
    """The length of its turn."""

class AffinityResult(CallResult):
    cpus: list[int] | None
    """The numbers of the processors."""

class IdsResult(CallResult):
    real: int | None
    """The real id."""
    effective: int | None
    """The effective id."""
    saved: int | None
    """The saved id."""

class GroupsResult(CallResult):
    groups: list[int] | None
    """The groups, in rising order."""

class SigactionResult(CallResult):
    previous: SignalAction | None
    """The action before the call."""

class SigaltstackResult(CallResult):
    previous: SignalStack | None
    """The stack before the call."""

class SigprocmaskResult(CallResult):
    previous: list[e.Signal] | None
    """The signals that were blocked before the call."""

class SigpendingResult(CallResult):
    signals: list[e.Signal] | None
    """The pending signals."""

class ItimerResult(CallResult):
    setting: Itimerval | None
    """The time left, and the period."""

class ItimerSetResult(CallResult):
    previous: Itimerval | None
    """The setting before the call."""

class TimeOfDayResult(CallResult):
    time: Timeval | None
    """The time."""

class ClockResult(CallResult):
    time: Timespec | None
    """Its reading."""

class ClockResolutionResult(CallResult):
    resolution: Timespec | None
    """The step."""

class SleepResult(CallResult):
    remaining: Timespec | None
    """After EINTR, what was left of a relative sleep."""

class TimerCreateResult(CallResult):
    timer_id: int | None
    """The new timer."""

class TimerSetResult(CallResult):
    previous: Itimerspec | None
    """The setting before the call."""

class TimerResult(CallResult):
    setting: Itimerspec | None
    """The time that is left, and the period."""

class PairResult(CallResult):
    fds: list[int] | None
    """The two new descriptors."""

class SelectResult(CallResult):
    read_fds: list[int] | None
    """Those that can be read without waiting. None if that set was not given."""
    write_fds: list[int] | None
    """Those that can be written without waiting. None if that set was not given."""
    except_fds: list[int] | None
    """Those that have urgent data. None if that set was not given."""
    remaining: Timeval | None
    """What was left of select's timeout."""

class PollResult(CallResult):
    ready: list[PollFd] | None
    """Those with any `revents`, in the order given."""

class EpollWaitResult(CallResult):
    events: list[EpollEvent] | None
    """One for each descriptor that is ready."""

class SocketAddressResult(CallResult):
    address: SocketAddress | None
    """The socket's own address from getsockname, and otherwise its peer's."""

class RecvfromResult(CallResult):
    data: Data | None
    """The bytes that the call gave. None unless it succeeded."""
    address: SocketAddress | None
    """Who sent it. None on TCP, and for a sender with no name."""

class RecvmsgResult(CallResult):
    data: Data | None
    """The bytes that the call gave. None unless it succeeded."""
    address: SocketAddress | None
    """Who sent it. None on TCP, and for a sender with no name."""
    fds: list[int] | None
    """The descriptors that came with it, now open in this process."""
    credentials: SocketCredentials | None
    """With SO_PASSCRED: the sender."""
    timestamp: Timeval | None
    """With SO_TIMESTAMP: when it arrived."""
    timestamp_ns: Timespec | None
    """With SO_TIMESTAMPNS: when it arrived."""
    ttl: int | None
    """With IP_RECVTTL: its time to live."""
    hop_limit: int | None
    """With IPV6_RECVHOPLIMIT."""
    packet_info: PacketInfo | None
    """With IP_PKTINFO."""
    packet_info6: PacketInfo6 | None
    """With IPV6_RECVPKTINFO."""
    flags: list[e.MessageFlag] | None
    """What the kernel says of the message, such as MSG_TRUNC."""

class GetsockoptResult(CallResult):
    value: int | None
    """The value as a plain int."""
    enabled: bool | None
    """For an option that is on or off."""
    linger: Linger | None
    """For SO_LINGER."""
    timeout: Timeval | None
    """For SO_RCVTIMEO and SO_SNDTIMEO. Zero is for ever."""
    name: str | None
    """For SO_BINDTODEVICE and TCP_CONGESTION."""
    error: e.Errno | None
    """From SO_ERROR. None if there was none."""
    domain: e.SocketDomain | None
    """From SO_DOMAIN."""
    type: e.SocketType | None
    """From SO_TYPE."""
    protocol: e.SocketProtocol | None
    """From SO_PROTOCOL."""
    credentials: SocketCredentials | None
    """From SO_PEERCRED."""
    tcp_info: TcpInfo | None
    """From TCP_INFO."""

class MsgrcvResult(CallResult):
    type: int | None
    """The type of the message that was taken."""
    data: Data | None
    """Its text."""

class MsgctlResult(CallResult):
    status: MessageQueueStatus | None
    """From IPC_STAT, and the commands like it."""
    limits: MessageQueueLimits | None
    """From IPC_INFO."""
    usage: MessageQueueUsage | None
    """From MSG_INFO."""

class SemctlResult(CallResult):
    values: list[int] | None
    """From GETALL."""
    status: SemaphoreSetStatus | None
    """From IPC_STAT, and the commands like it."""
    limits: SemaphoreLimits | None
    """From IPC_INFO."""
    usage: SemaphoreUsage | None
    """From SEM_INFO."""

class ShmctlResult(CallResult):
    status: SharedMemoryStatus | None
    """From IPC_STAT, and the commands like it."""
    limits: SharedMemoryLimits | None
    """From IPC_INFO."""
    usage: SharedMemoryUsage | None
    """From SHM_INFO."""

class MqReceiveResult(CallResult):
    data: Data | None
    """The bytes that the call gave. None unless it succeeded."""
    priority: int | None
    """What the message was sent with."""

class MqGetattrResult(CallResult):
    attributes: MqAttributes | None
    """None unless the call succeeded."""

class MqSetattrResult(CallResult):
    previous: MqAttributes | None
    """The attributes before the call."""

class IoctlResult(CallResult):
    value: int | None
    """From the requests that get a number."""
    window_size: WindowSize | None
    """From TIOCGWINSZ."""
    enabled: bool | None
    """From the requests that get a yes or no."""

class PtsnameResult(CallResult):
    path: str | None
    """Such as "/dev/pts/0"."""

class TermiosResult(CallResult):
    attributes: Termios | None
    """None unless the call succeeded."""

class FileInput(TypedDict, total=False):
    """A file to write. A new one, and any missing folders above it, belong to the sandbox's user."""
    path: Required[Bytes]
    """A relative path starts at /work."""
    data: Required[Bytes]
    mode: int | None
    """With a mode, a new file takes the place of whatever has that name. With none it is saved as an editor would: through links, into the file that is there, which keeps its mode and owner. A new file has 0644."""

class SandboxOptions(TypedDict, total=False):
    image: str | None
    """Left out: the server's default image."""
    uid: int | None
    """The first process's user, who owns /work. 0 is root inside the sandbox only. Left out: 1000."""
    gid: int | None
    """Left out: 1000."""
    files: abc.Mapping[str, str | bytes] | Sequence[FileInput] | None
    env: abc.Mapping[str, str] | None
    """Variables for every command and process."""
    labels: abc.Mapping[str, str] | None
    """Your own notes, to find it by. A token can read them."""
    writable_root: bool | None
    """The image's files can be changed, in this sandbox alone. What is written counts against disk_mb. Left out: False."""
    limits: SandboxLimitsInput | None
    ttl_seconds: int | None
    """Left out: 600."""
    idle_seconds: int | None
    """Destroy it after this long with no request that uses it, no event sent to a subscriber, and no traffic through a preview. Left out: only the time to live counts."""
    persist: PersistInput | None
    """Stop it, and keep its files, where it would otherwise be destroyed: expiry, idleness, or the server's end."""
    network: NetworkInput | None
    """Left out: no way out. A name that the operator does not allow is FORBIDDEN."""
    from_: str | None
    """A checkpoint whose files the sandbox starts with. "files" are written over them."""

class SandboxInput(SandboxOptions, total=False):
    throwaway: bool | None
    """Destroy it once this response is complete. Left out: False."""

class SandboxLimitsInput(TypedDict, total=False):
    memory_mb: int | None
    """For all processes and files together."""
    disk_mb: int | None
    """The size of each of /work, /tmp and /dev/shm, and of a writable root's changes. Left out: a quarter of memory_mb."""
    processes: int | None
    """Processes and threads."""
    cpus: float | None

class CommandOptions(TypedDict, total=False):
    env: abc.Mapping[str, str] | None
    """Variables, added to PATH, HOME, LANG and the image's own variables."""
    cwd: Bytes | None
    """Left out: /work."""
    uid: int | None
    """Left out: the sandbox's."""
    gid: int | None
    groups: Sequence[int] | None
    stdin: Bytes | None
    """runCommand closes the input after this. startCommand leaves it open."""
    tty: bool | None
    """Run it on a terminal, which carries its input and both outputs. All output is then in stdout. Left out: False."""
    terminal: TerminalSizeInput | None
    """That terminal's size at the start."""
    limits: CommandLimitsInput | None
    keep_latest_output: bool | None
    """At output_bytes, drop its oldest output and let it go on, in place of ending it with OUTPUT_LIMIT. Left out: true for a startCommand that does not set output_bytes."""
    trace: bool | None
    """Record the calls of the program and its descendants, and fill findings. Left out: False."""
    findings: bool | None
    """Fill findings without the trace. The program stops only at the calls that make descriptors, processes and IPC objects. Left out: False."""
    faults: Sequence[FaultInput] | None
    deny: Sequence[str] | None
    """Calls that end the command with DENIED_CALL. A name covers its kernel variants, as in a fault."""
    spare_shell: bool | None
    """The first program is only a shell: faults, deny and findings apply to what it runs, and not to it. Left out: False."""
    stepping: bool | None
    """For startCommand: every thread stops before each call of the program's own, and waits for stepCommand. Left out: False."""

class CommandInput(CommandOptions, total=False):
    """Give exactly one of argv and shell."""
    argv: Sequence[str] | None
    """A program, looked for along PATH unless it has a slash, and its arguments."""
    shell: str | None
    """A line for /bin/sh."""

class TerminalSizeInput(TypedDict, total=False):
    rows: int | None
    """Left out: 24."""
    columns: int | None
    """Left out: 80."""

class CommandLimitsInput(TypedDict, total=False):
    """Memory, disk and processes are limited for the sandbox as a whole."""
    cpu_ms: int | None
    """Of all of its processes together. Left out: 30 seconds for runCommand, an hour for startCommand."""
    wall_ms: int | None
    """Left out: a minute for runCommand, a day for startCommand."""
    output_bytes: int | None
    """For each of stdout and stderr. Left out: 16 MiB."""
    traced_calls: int | None
    """The trace is cut after this many. Left out: 50,000."""

class PersistInput(TypedDict, total=False):
    keep_seconds: int | None
    """How long it is kept while stopped. Left out: 604800."""
    start: Sequence[CommandInput] | None
    """Started whenever the sandbox starts, as a dev server would be."""

class NetworkInput(TypedDict, total=False):
    allow: Required[Sequence[str]]
    """Names such as `packages.example`, `*.mirror.example` or `git.example:22`. With no port: 80 and 443."""

class FaultInput(TypedDict, total=False):
    """Give exactly one of errno and max_bytes. Calls are counted once the dynamic loader has finished."""
    call: Required[str]
    """Covers its kernel variants: open matches openat, and fork matches clone."""
    fd: int | None
    """Only calls on this descriptor."""
    path: str | None
    """Only calls on this file, by name or through a descriptor. A relative path starts at the command's cwd."""
    nth: int | None
    """Only this match, counted from 1 over all of the command's processes. Left out: every match."""
    errno: e.Errno | None
    """The call is not made, and fails with this."""
    max_bytes: int | None
    """The call is made with its count cut to this."""

class GradingFileInput(TypedDict, total=False):
    """A file of an assignment or of a submission."""
    path: Required[str]
    """Relative, with "/" between its names."""
    data: Required[Bytes]
    mode: int | None
    """Left out: 0755 for a script or a program, and otherwise 0644."""

class AdjustmentInput(TypedDict, total=False):
    """An instructor's decision about one submission. A time with no offset is in the assignment's time zone."""
    points: float | None
    """Added to the score."""
    score: float | None
    """Replaces the score of the tests and any late penalty."""
    due: str | None
    """The student's own deadline."""
    submitted_at: str | None
    """Replaces the time at which the server accepted it."""
    reason: str | None
    """Shown to the student. Up to 2,000 characters are kept."""

class StudentInput(TypedDict, total=False):
    """A row of the roster. Each text is one line of up to 200 characters."""
    id: Required[str]
    """A link and its attempts belong to this id."""
    name: str | None
    email: str | None

class LockInput(TypedDict, total=False):
    """A lock on a range of a file."""
    type: Required[e.LockType]
    """From F_GETLK, F_UNLCK means that nothing is in the way."""
    whence: e.Whence | None
    """What `start` is counted from. Left out: "SEEK_SET"."""
    start: int | None
    """The first byte. Left out: 0."""
    len: int | None
    """How many bytes. 0 is all, however far the file grows. Left out: 0."""
    pid: int | None
    """Who holds it, or -1 for an open file description. Left out: 0."""

class FileOwnerInput(TypedDict, total=False):
    """Who is signalled about an open file description."""
    type: e.OwnerType | None
    """What `pid` is. Left out: "F_OWNER_PID"."""
    pid: Required[Handle]
    """The id, or 0 for nobody."""

class UtimbufInput(TypedDict, total=False):
    """Two file times, in whole seconds since the epoch."""
    atime: Required[int]
    """The access time."""
    mtime: Required[int]
    """The modification time."""

class TimevalInput(TypedDict, total=False):
    """A time or a duration, to the microsecond."""
    sec: int | None
    """Seconds. Left out: 0."""
    usec: int | None
    """Microseconds, below a million. Left out: 0."""

class FileTimeInput(TypedDict, total=False):
    """A time since the epoch, or a special value."""
    sec: int | None
    """Seconds. Left out: 0."""
    nsec: int | None
    """Nanoseconds, below a billion. Left out: 0."""
    special: e.SpecialTime | None
    """In place of both."""

class SpawnFileActionInput(TypedDict, total=False):
    """One thing for the child to do: give exactly one field."""
    open: SpawnOpenInput | None
    """Opens a file as a chosen descriptor."""
    close: SpawnCloseInput | None
    """Closes a descriptor, if it is open."""
    dup2: SpawnDup2Input | None
    """Copies a descriptor. Copying it to itself clears its close-on-exec flag."""
    chdir: SpawnChdirInput | None
    """Changes the working directory."""
    fchdir: SpawnFchdirInput | None
    """Changes the working directory to an open one."""
    closefrom: SpawnClosefromInput | None
    """Closes every descriptor from one number up."""

class SpawnOpenInput(TypedDict, total=False):
    """Opens a file as a chosen descriptor."""
    fd: Required[Handle]
    """The descriptor that it becomes."""
    path: Required[Bytes]
    """The file to open."""
    flags: Flags[e.OpenFlag] | None
    """One access mode, and any options. Left out: "O_RDONLY"."""
    extra_bits: int | None
    """Raw bits to OR into `flags`, for values that have no name here."""
    mode: int | None
    """The permissions of a new file, before the umask. Left out: 0o666."""

class SpawnCloseInput(TypedDict, total=False):
    """Closes a descriptor, if it is open."""
    fd: Required[Handle]
    """The descriptor to close."""

class SpawnDup2Input(TypedDict, total=False):
    """Copies a descriptor. Copying it to itself clears its close-on-exec flag."""
    old_fd: Required[Handle]
    """The descriptor to copy."""
    new_fd: Required[Handle]
    """The number of the copy. Whatever was open there is closed."""

class SpawnChdirInput(TypedDict, total=False):
    """Changes the working directory."""
    path: Required[Bytes]
    """The directory."""

class SpawnFchdirInput(TypedDict, total=False):
    """Changes the working directory to an open one."""
    fd: Required[Handle]
    """The directory."""

class SpawnClosefromInput(TypedDict, total=False):
    """Closes every descriptor from one number up."""
    fd: Required[Handle]
    """The lowest to close."""

class SpawnAttributesInput(TypedDict, total=False):
    """Each field that is given turns on its POSIX_SPAWN_ flag."""
    default_signals: Flags[e.Signal] | None
    """SETSIGDEF: signals that go back to SIG_DFL."""
    policy: e.SchedulingPolicy | None
    """SETSCHEDULER: the scheduling policy."""
    priority: int | None
    """SETSCHEDPARAM: the real-time priority."""
    new_session: bool | None
    """SETSID: start a session."""
    pgid: Handle | None
    """SETPGROUP: the group to join. 0 starts one."""
    reset_ids: bool | None
    """RESETIDS: make the real user and group the effective ones."""
    mask: Flags[e.Signal] | None
    """SETSIGMASK: the signals that are blocked."""

class RlimitInput(TypedDict, total=False):
    """The two limits on a resource. -1 is RLIM_INFINITY: no limit."""
    soft: Required[int]
    """The limit that the kernel enforces."""
    hard: Required[int]
    """The most that the soft limit may be raised to."""

class SignalStackInput(TypedDict, total=False):
    """Memory for signal handlers to run on."""
    address: Handle | None
    """Its lowest byte, such as what mmap returned. Left out: 0."""
    flags: Flags[e.SignalStackFlag] | None
    """Its state."""
    size: int | None
    """In bytes. Left out: 0."""

class TimespecInput(TypedDict, total=False):
    """A time or a duration, to the nanosecond."""
    sec: int | None
    """Seconds. Left out: 0."""
    nsec: int | None
    """Nanoseconds, below a billion. Left out: 0."""

class ItimervalInput(TypedDict, total=False):
    """When a timer expires, to the microsecond."""
    interval: TimevalInput | None
    """The period after that. 0 is once. Left out: {"sec":0,"usec":0}."""
    value: TimevalInput | None
    """The next expiry. 0 is never. Left out: {"sec":0,"usec":0}."""

class SignalEventInput(TypedDict, total=False):
    """How a timer or a message queue tells a process that something has happened."""
    notify: e.SignalNotification | None
    """How to tell it. Left out: "SIGEV_SIGNAL"."""
    signal: e.Signal | None
    """The signal to send. Left out: "SIGALRM"."""
    value: int | None
    """A number to send with it. Left out: 0."""

class ItimerspecInput(TypedDict, total=False):
    """When a timer expires, to the nanosecond."""
    interval: TimespecInput | None
    """The period after that. 0 is once. Left out: {"sec":0,"nsec":0}."""
    value: TimespecInput | None
    """The next expiry. 0 is never. Left out: {"sec":0,"nsec":0}."""

class PollFdInput(TypedDict, total=False):
    """One descriptor for poll to watch."""
    fd: Required[Handle]
    """The descriptor. A negative one is passed over."""
    events: Flags[e.PollEvent] | None
    """What to wait for. Left out: "POLLIN"."""

class SocketAddressInput(TypedDict, total=False):
    """`path` or `abstract` for AF_UNIX; `host` and `port` for the others. The family follows from it."""
    path: Bytes | None
    """A socket file. An empty one has bind choose an abstract name, and a leading NUL starts one."""
    host: str | None
    """A numeric IPv4 or IPv6 address, such as "127.0.0.1" or "::1"."""
    port: int | None
    """Left out: 0, for which bind chooses a free port."""
    abstract: Bytes | None
    """A name that has no file, without its leading NUL."""
    scope_id: int | None
    """The interface of a link-local IPv6 address. Loopback is 1."""
    unspecified: bool | None
    """AF_UNSPEC, with which connect lets go of the peer."""

class SocketCredentialsInput(TypedDict, total=False):
    """Who is at one end of a Unix socket."""
    pid: Required[Handle]
    """The process."""
    uid: Required[int]
    """Its user."""
    gid: Required[int]
    """Its group."""

class LingerInput(TypedDict, total=False):
    """Whether close waits for unsent data."""
    enabled: bool | None
    """Whether it does. Left out: True."""
    seconds: Required[int]
    """For how long. With 0, close resets the connection."""

class MembershipInput(TypedDict, total=False):
    """An IPv4 multicast group."""
    group: Required[str]
    """Its address."""
    interface_index: int | None
    """The interface. Loopback is 1. Left out: 1."""

class Membership6Input(TypedDict, total=False):
    """An IPv6 multicast group."""
    group: Required[str]
    """Its address."""
    interface_index: int | None
    """The interface. Loopback is 1. Left out: 1."""

class MessageQueueStatusInput(TypedDict, total=False):
    """The state of a System V message queue. Times are seconds since 1970, or 0."""
    permissions: Required[IpcPermissionsInput]
    """Its owner and mode."""
    max_bytes: Required[int]
    """The most text that it may hold."""

class IpcPermissionsInput(TypedDict, total=False):
    """Who a System V object belongs to, and who may use it."""
    uid: Required[int]
    """Its owner."""
    gid: Required[int]
    """Its group."""
    mode: Required[int]
    """Its permissions."""

class SemOpInput(TypedDict, total=False):
    """One operation on one semaphore of a set."""
    num: Required[int]
    """Which semaphore, from 0."""
    op: Required[int]
    """What to add, waiting rather than go below 0. 0 waits for it to be 0."""
    flags: Flags[e.IpcFlag] | None
    """IPC_NOWAIT or SEM_UNDO."""

class SemaphoreSetStatusInput(TypedDict, total=False):
    """The state of a System V semaphore set. Times are seconds since 1970, or 0."""
    permissions: Required[IpcPermissionsInput]
    """Its owner and mode."""

class SharedMemoryStatusInput(TypedDict, total=False):
    """The state of a System V segment. Times are seconds since 1970, or 0."""
    permissions: Required[IpcPermissionsInput]
    """Its owner and mode."""

class MqAttributesInput(TypedDict, total=False):
    """The attributes of a POSIX message queue. Its two sizes are fixed when it is made."""
    flags: Flags[e.OpenFlag] | None
    """O_NONBLOCK, or none. mq_open ignores it."""
    max_messages: int | None
    """How many messages it can hold. Left out: 10."""
    message_size: int | None
    """The longest message, in bytes. Left out: 8192."""

class WindowSizeInput(TypedDict, total=False):
    """The size of a terminal's window. The kernel only keeps it, for programs to read."""
    rows: Required[int]
    """In characters."""
    columns: Required[int]
    """In characters."""
    width_pixels: int | None
    """Seldom used. Left out: 0."""
    height_pixels: int | None
    """Seldom used. Left out: 0."""

class TermiosInput(TypedDict, total=False):
    """A terminal's settings."""
    input_flags: Flags[e.TerminalInputFlag] | None
    """For what is typed."""
    output_flags: Flags[e.TerminalOutputFlag] | None
    """For what is written."""
    input_speed: e.BaudRate | None
    """B0 means the same as outputSpeed."""
    output_speed: e.BaudRate | None
    """A pseudo-terminal remembers it, and is no slower for it."""
    character_size: e.CharacterSize | None
    """The CSIZE part of c_cflag."""
    control_flags: Flags[e.TerminalControlFlag] | None
    """For the line."""
    local_flags: Flags[e.TerminalLocalFlag] | None
    """For editing, echo and signals."""
    line_discipline: int | None
    """0 is the ordinary one."""
    control_characters: ControlCharactersInput | None
    """The c_cc array."""

class ControlCharactersInput(TypedDict, total=False):
    """The byte that does each job, or 0 for none; and the two numbers that govern raw reads."""
    vintr: int | None
    """Sends SIGINT. Usually 3, ^C."""
    vquit: int | None
    """Sends SIGQUIT. Usually 28, ^\\."""
    verase: int | None
    """Erases a character. Usually 127."""
    vkill: int | None
    """Erases the line. Usually 21, ^U."""
    veof: int | None
    """Ends the line with no newline, so an empty one reads as end of file. Usually 4, ^D."""
    vtime: int | None
    """Without ICANON: how long a read waits, in tenths of a second."""
    vmin: int | None
    """Without ICANON: how many bytes a read waits for."""
    vswtc: int | None
    """Linux ignores it."""
    vstart: int | None
    """Resumes output. Usually 17, ^Q."""
    vstop: int | None
    """Pauses output. Usually 19, ^S."""
    vsusp: int | None
    """Sends SIGTSTP. Usually 26, ^Z."""
    veol: int | None
    """Ends a line, as newline does."""
    vreprint: int | None
    """Shows the line again. Usually 18, ^R."""
    vdiscard: int | None
    """Linux ignores it."""
    vwerase: int | None
    """Erases a word. Usually 23, ^W."""
    vlnext: int | None
    """Takes the next character literally. Usually 22, ^V."""
    veol2: int | None
    """Also ends a line."""
