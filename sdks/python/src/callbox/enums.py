# Generated from the schema by `npm run generate`. Do not edit.
# ruff: noqa: E501, E701, E702, I001, RUF022, RUF100
# fmt: off
"""Constants, by their names in C or in the schema."""
from enum import auto
from .values import Constant

__all__ = ["ChangeKind","CallState","Verdict","OutputStream","SignalScope","SandboxEndReason","SandboxState","CallOrigin","FindingKind","ProcessState","WaitAction","LockKind","IpcKind","ClusterNodeState","SubmissionView","TestVisibility","SubmissionState","TestStatus","SubmissionStatus","CaseStatus","ExpectedRelation","LinkState","Errno","OpenFlag","CloseRangeFlag","ResolveFlag","InotifyFlag","Signal","SignalCode","TransferFlag","Whence","SpliceFlag","FcntlCommand","LockType","OwnerType","DirectoryEvent","Seal","WriteHint","FlockOperation","LockfCommand","FallocateFlag","FileAdvice","RandomFlag","FileType","AtFlag","StatxField","StatxAttribute","AccessMode","SpecialTime","MountFlag","PathVariable","XattrFlag","RenameFlag","SchedulingPolicy","WaitFlag","WaitIdType","PidfdFlag","PrctlOption","Resource","RusageTarget","PriorityTarget","SignalHandler","SigactionFlag","SignalStackFlag","SigprocmaskHow","SignalfdFlag","IntervalTimer","Clock","TimerFlag","SignalNotification","TimerfdFlag","TimerfdSetFlag","PollEvent","EpollCreateFlag","EpollOperation","EpollFlag","EventfdFlag","InotifyInitFlag","SocketDomain","SocketType","SocketFlag","SocketProtocol","ShutdownHow","MessageFlag","SocketOption","SocketState","IpcFlag","MsgctlCommand","SemctlCommand","ShmctlCommand","MemoryProtection","MapFlag","MremapFlag","MsyncFlag","MemoryAdvice","MlockallFlag","MemfdFlag","FutexOp","FutexFlag","IoctlRequest","TerminalInputFlag","TerminalOutputFlag","BaudRate","CharacterSize","TerminalControlFlag","TerminalLocalFlag","TcsetattrAction","TerminalQueue","TcflowAction"]

class ChangeKind(Constant):
    CREATED = auto()
    MODIFIED = auto()
    """Its content or metadata changed, or the name is now another file's. What a folder holds does not count."""
    DELETED = auto()

class CallState(Constant):
    RETURNED = auto()
    """It returned: see ret and errno."""
    BLOCKED = auto()
    """It has not returned yet. Until it does, other calls in that process get PROCESS_BUSY."""
    REPLACED = auto()
    """An exec succeeded, and the process now runs that program."""
    ENDED = auto()
    """The process ended during the call."""

class Verdict(Constant):
    OK = auto()
    """It exited with status 0."""
    NONZERO_EXIT = auto()
    SIGNALED = auto()
    """A signal ended it, and no limit was the cause."""
    CPU_LIMIT = auto()
    WALL_LIMIT = auto()
    MEMORY_LIMIT = auto()
    """The sandbox ran out of memory, and one of this command's processes was killed for that."""
    OUTPUT_LIMIT = auto()
    DENIED_CALL = auto()
    """It tried a call that deny names."""
    NOT_STARTED = auto()
    """The program never ran. errno says why."""

class OutputStream(Constant):
    STDOUT = auto()
    STDERR = auto()

class SignalScope(Constant):
    PROCESS = auto()
    """The command's own process."""
    GROUP = auto()
    """Its process group, as a terminal does."""
    TREE = auto()
    """It and every descendant."""

class SandboxEndReason(Constant):
    DESTROYED = auto()
    """By destroySandbox, or as a throwaway."""
    EXPIRED = auto()
    """Its time to live ran out or, if it was stopped, its keep_seconds."""
    IDLE = auto()
    """Nobody used it for its idle_seconds."""
    ABANDONED = auto()
    """The client that asked for it left before the response."""
    LOST = auto()
    """Its container died, or its host could not be reached."""
    STOPPED = auto()
    """By stopSandbox, or because the server is stopping."""

class SandboxState(Constant):
    RUNNING = auto()
    STOPPED = auto()

class CallOrigin(Constant):
    """Whose code made a call. Faults and deny apply to the program's alone."""
    CALLBOX = auto()
    """The exec that starts the command."""
    SHELL = auto()
    """The shell, under spareShell."""
    LOADER = auto()
    """The dynamic loader, before the program's entry point."""
    TOOL = auto()
    """A sanitizer or valgrind, for its own work."""
    PROGRAM = auto()

class FindingKind(Constant):
    ZOMBIE = auto()
    """A child that ended and was never waited for by its parent."""
    SURVIVOR = auto()
    """A descendant still running when the command ended."""
    FD_LEAK = auto()
    """A descriptor that the program opened and still held when it exited."""
    FD_INHERITED = auto()
    """A descriptor above 2 that stayed open across an exec."""
    IPC_LEFT = auto()
    """A System V or POSIX IPC object that the command made and left."""

class ProcessState(Constant):
    IDLE = auto()
    """Controlled, and waiting for a call to make."""
    BLOCKED = auto()
    """Asleep in a call: see blockedIn."""
    RUNNING = auto()
    STOPPED = auto()
    ZOMBIE = auto()
    """It has ended, and its parent has not yet waited for it."""

class WaitAction(Constant):
    WRITE = auto()
    """Write to the pipe. The wait also ends once all have closed it."""
    READ = auto()
    """Read from the pipe. The wait also ends once all have closed it."""
    UNLOCK = auto()
    """Release a lock, a lease or a mutex."""
    EXIT = auto()
    WAKE = auto()
    """Wake a futex, as signalling a condition variable or posting a semaphore does."""
    OPEN_TO_WRITE = auto()
    """Open the FIFO for writing."""
    OPEN_TO_READ = auto()
    """Open the FIFO for reading."""

class LockKind(Constant):
    RECORD = auto()
    """From F_SETLK or lockf. It belongs to a process."""
    OPEN_FILE_DESCRIPTION = auto()
    """From F_OFD_SETLK."""
    FLOCK = auto()
    LEASE = auto()

class IpcKind(Constant):
    SYSV_QUEUE = auto()
    SYSV_SEMAPHORES = auto()
    SYSV_SHARED_MEMORY = auto()
    POSIX_QUEUE = auto()
    POSIX_SHARED_MEMORY = auto()
    """A regular file in /dev/shm."""
    POSIX_SEMAPHORE = auto()
    """One that a program made with sem_open."""

class ClusterNodeState(Constant):
    UP = auto()
    DRAINING = auto()
    """It has been told to stop, and takes no new work."""
    LOST = auto()
    STOPPED = auto()

class SubmissionView(Constant):
    """Whom a submission is shown to. A student's view has only the released tests, and counts only those."""
    INSTRUCTOR = auto()
    STUDENT = auto()
    STUDENT_AFTER_DUE_DATE = auto()
    STUDENT_AFTER_PUBLISHED = auto()

class TestVisibility(Constant):
    VISIBLE = auto()
    HIDDEN = auto()
    AFTER_DUE_DATE = auto()
    AFTER_PUBLISHED = auto()

class SubmissionState(Constant):
    QUEUED = auto()
    GRADING = auto()
    """It goes back to QUEUED if its server stops."""
    DONE = auto()

class TestStatus(Constant):
    PASSED = auto()
    FAILED = auto()
    SKIPPED = auto()
    ERROR = auto()
    """A fault of the grader's, and not of the student's."""

class SubmissionStatus(Constant):
    GRADED = auto()
    BUILD_FAILED = auto()
    MISSING_FILES = auto()
    UNREADABLE = auto()
    ERROR = auto()
    """A fault of the grader's, and not of the student's. See retrySubmission."""

class CaseStatus(Constant):
    PASSED = auto()
    FAILED = auto()
    SKIPPED = auto()
    MISSING = auto()
    """It was expected, and never reported."""

class ExpectedRelation(Constant):
    EQUALS = auto()
    CONTAINS = auto()
    LACKS = auto()
    MATCHES = auto()

class LinkState(Constant):
    NONE = auto()
    """None has been issued yet."""
    ACTIVE = auto()
    WITHDRAWN = auto()

class Errno(Constant):
    """Why a call failed."""
    EPERM = auto()
    """Operation not permitted"""
    ENOENT = auto()
    """No such file or directory"""
    ESRCH = auto()
    """No such process"""
    EINTR = auto()
    """Interrupted system call"""
    EIO = auto()
    """Input/output error"""
    ENXIO = auto()
    """No such device or address"""
    E2BIG = auto()
    """Argument list too long"""
    ENOEXEC = auto()
    """Exec format error"""
    EBADF = auto()
    """Bad file descriptor"""
    ECHILD = auto()
    """No child processes"""
    EAGAIN = auto()
    """Resource temporarily unavailable"""
    ENOMEM = auto()
    """Cannot allocate memory"""
    EACCES = auto()
    """Permission denied"""
    EFAULT = auto()
    """Bad address"""
    ENOTBLK = auto()
    """Block device required"""
    EBUSY = auto()
    """Device or resource busy"""
    EEXIST = auto()
    """File exists"""
    EXDEV = auto()
    """Invalid cross-device link"""
    ENODEV = auto()
    """No such device"""
    ENOTDIR = auto()
    """Not a directory"""
    EISDIR = auto()
    """Is a directory"""
    EINVAL = auto()
    """Invalid argument"""
    ENFILE = auto()
    """Too many open files in system"""
    EMFILE = auto()
    """Too many open files"""
    ENOTTY = auto()
    """Inappropriate ioctl for device"""
    ETXTBSY = auto()
    """Text file busy"""
    EFBIG = auto()
    """File too large"""
    ENOSPC = auto()
    """No space left on device"""
    ESPIPE = auto()
    """Illegal seek"""
    EROFS = auto()
    """Read-only file system"""
    EMLINK = auto()
    """Too many links"""
    EPIPE = auto()
    """Broken pipe"""
    EDOM = auto()
    """Numerical argument out of domain"""
    ERANGE = auto()
    """Numerical result out of range"""
    EDEADLK = auto()
    """Resource deadlock avoided"""
    ENAMETOOLONG = auto()
    """File name too long"""
    ENOLCK = auto()
    """No locks available"""
    ENOSYS = auto()
    """Function not implemented"""
    ENOTEMPTY = auto()
    """Directory not empty"""
    ELOOP = auto()
    """Too many levels of symbolic links"""
    ENOMSG = auto()
    """No message of desired type"""
    EIDRM = auto()
    """Identifier removed"""
    ECHRNG = auto()
    """Channel number out of range"""
    EL2NSYNC = auto()
    """Level 2 not synchronized"""
    EL3HLT = auto()
    """Level 3 halted"""
    EL3RST = auto()
    """Level 3 reset"""
    ELNRNG = auto()
    """Link number out of range"""
    EUNATCH = auto()
    """Protocol driver not attached"""
    ENOCSI = auto()
    """No CSI structure available"""
    EL2HLT = auto()
    """Level 2 halted"""
    EBADE = auto()
    """Invalid exchange"""
    EBADR = auto()
    """Invalid request descriptor"""
    EXFULL = auto()
    """Exchange full"""
    ENOANO = auto()
    """No anode"""
    EBADRQC = auto()
    """Invalid request code"""
    EBADSLT = auto()
    """Invalid slot"""
    EBFONT = auto()
    """Bad font file format"""
    ENOSTR = auto()
    """Device not a stream"""
    ENODATA = auto()
    """No data available"""
    ETIME = auto()
    """Timer expired"""
    ENOSR = auto()
    """Out of streams resources"""
    ENONET = auto()
    """Machine is not on the network"""
    ENOPKG = auto()
    """Package not installed"""
    EREMOTE = auto()
    """Object is remote"""
    ENOLINK = auto()
    """Link has been severed"""
    EADV = auto()
    """Advertise error"""
    ESRMNT = auto()
    """Srmount error"""
    ECOMM = auto()
    """Communication error on send"""
    EPROTO = auto()
    """Protocol error"""
    EMULTIHOP = auto()
    """Multihop attempted"""
    EDOTDOT = auto()
    """RFS specific error"""
    EBADMSG = auto()
    """Bad message"""
    EOVERFLOW = auto()
    """Value too large for defined data type"""
    ENOTUNIQ = auto()
    """Name not unique on network"""
    EBADFD = auto()
    """File descriptor in bad state"""
    EREMCHG = auto()
    """Remote address changed"""
    ELIBACC = auto()
    """Can not access a needed shared library"""
    ELIBBAD = auto()
    """Accessing a corrupted shared library"""
    ELIBSCN = auto()
    """.lib section in a.out corrupted"""
    ELIBMAX = auto()
    """Attempting to link in too many shared libraries"""
    ELIBEXEC = auto()
    """Cannot exec a shared library directly"""
    EILSEQ = auto()
    """Invalid or incomplete multibyte or wide character"""
    ERESTART = auto()
    """Interrupted system call should be restarted"""
    ESTRPIPE = auto()
    """Streams pipe error"""
    EUSERS = auto()
    """Too many users"""
    ENOTSOCK = auto()
    """Socket operation on non-socket"""
    EDESTADDRREQ = auto()
    """Destination address required"""
    EMSGSIZE = auto()
    """Message too long"""
    EPROTOTYPE = auto()
    """Protocol wrong type for socket"""
    ENOPROTOOPT = auto()
    """Protocol not available"""
    EPROTONOSUPPORT = auto()
    """Protocol not supported"""
    ESOCKTNOSUPPORT = auto()
    """Socket type not supported"""
    EOPNOTSUPP = auto()
    """Operation not supported"""
    EPFNOSUPPORT = auto()
    """Protocol family not supported"""
    EAFNOSUPPORT = auto()
    """Address family not supported by protocol"""
    EADDRINUSE = auto()
    """Address already in use"""
    EADDRNOTAVAIL = auto()
    """Cannot assign requested address"""
    ENETDOWN = auto()
    """Network is down"""
    ENETUNREACH = auto()
    """Network is unreachable"""
    ENETRESET = auto()
    """Network dropped connection on reset"""
    ECONNABORTED = auto()
    """Software caused connection abort"""
    ECONNRESET = auto()
    """Connection reset by peer"""
    ENOBUFS = auto()
    """No buffer space available"""
    EISCONN = auto()
    """Transport endpoint is already connected"""
    ENOTCONN = auto()
    """Transport endpoint is not connected"""
    ESHUTDOWN = auto()
    """Cannot send after transport endpoint shutdown"""
    ETOOMANYREFS = auto()
    """Too many references: cannot splice"""
    ETIMEDOUT = auto()
    """Connection timed out"""
    ECONNREFUSED = auto()
    """Connection refused"""
    EHOSTDOWN = auto()
    """Host is down"""
    EHOSTUNREACH = auto()
    """No route to host"""
    EALREADY = auto()
    """Operation already in progress"""
    EINPROGRESS = auto()
    """Operation now in progress"""
    ESTALE = auto()
    """Stale file handle"""
    EUCLEAN = auto()
    """Structure needs cleaning"""
    ENOTNAM = auto()
    """Not a XENIX named type file"""
    ENAVAIL = auto()
    """No XENIX semaphores available"""
    EISNAM = auto()
    """Is a named type file"""
    EREMOTEIO = auto()
    """Remote I/O error"""
    EDQUOT = auto()
    """Disk quota exceeded"""
    ENOMEDIUM = auto()
    """No medium found"""
    EMEDIUMTYPE = auto()
    """Wrong medium type"""
    ECANCELED = auto()
    """Operation canceled"""
    ENOKEY = auto()
    """Required key not available"""
    EKEYEXPIRED = auto()
    """Key has expired"""
    EKEYREVOKED = auto()
    """Key has been revoked"""
    EKEYREJECTED = auto()
    """Key was rejected by service"""
    EOWNERDEAD = auto()
    """Owner died"""
    ENOTRECOVERABLE = auto()
    """State not recoverable"""
    ERFKILL = auto()
    """Operation not possible due to RF-kill"""
    EHWPOISON = auto()
    """Memory page has hardware error"""

class OpenFlag(Constant):
    """How a file is opened, and the status flags of an open file description."""
    O_RDONLY = auto()
    """For reading only."""
    O_WRONLY = auto()
    """For writing only."""
    O_RDWR = auto()
    """For both."""
    O_CREAT = auto()
    """Make the file if it is absent."""
    O_EXCL = auto()
    """With O_CREAT, fail if the name is taken."""
    O_NOCTTY = auto()
    """A terminal does not become the controlling one."""
    O_TRUNC = auto()
    """Empty the file."""
    O_APPEND = auto()
    """Every write goes to the end."""
    O_NONBLOCK = auto()
    """Fail with EAGAIN instead of waiting."""
    O_DSYNC = auto()
    """A write returns once its data is stored."""
    O_SYNC = auto()
    """A write returns once its data and metadata are stored."""
    O_DIRECT = auto()
    """Bypass the page cache. On a pipe, keep writes apart as packets."""
    O_LARGEFILE = auto()
    """Offsets have 64 bits. The kernel adds it to every open."""
    O_NOFOLLOW = auto()
    """Fail if the last component is a symbolic link."""
    O_NOATIME = auto()
    """Reads leave the access time alone."""
    O_CLOEXEC = auto()
    """Close the descriptor at exec."""
    O_PATH = auto()
    """Only refer to the file, with no reading or writing."""
    O_TMPFILE = auto()
    """Make a file with no name in this directory."""
    O_DIRECTORY = auto()
    """Fail unless it is a directory."""
    O_ASYNC = auto()
    """Signal the owner when input or output becomes possible."""
    O_NDELAY = auto()
    """Another name for O_NONBLOCK."""
    O_RSYNC = auto()
    """Another name for O_SYNC."""
    O_FSYNC = auto()
    """Another name for O_SYNC."""

class CloseRangeFlag(Constant):
    """Options of close_range."""
    CLOSE_RANGE_UNSHARE = auto()
    """First take a private copy of the descriptor table."""
    CLOSE_RANGE_CLOEXEC = auto()
    """Mark them close-on-exec instead of closing them."""

class ResolveFlag(Constant):
    """Where a path may lead."""
    RESOLVE_NO_XDEV = auto()
    """Fail with EXDEV if it crosses a mount point."""
    RESOLVE_NO_MAGICLINKS = auto()
    """Fail with ELOOP at a link such as /proc/self/fd/3."""
    RESOLVE_NO_SYMLINKS = auto()
    """Fail with ELOOP at any symbolic link."""
    RESOLVE_BENEATH = auto()
    """Fail with EXDEV if it leaves dir_fd, or is absolute."""
    RESOLVE_IN_ROOT = auto()
    """Treat dir_fd as the root, as if after chroot."""
    RESOLVE_CACHED = auto()
    """Fail with EAGAIN unless all of it is in the kernel's cache."""

class InotifyFlag(Constant):
    """What a watch reports, and how it is set up."""
    IN_ACCESS = auto()
    """A file was read."""
    IN_MODIFY = auto()
    """A file was written or truncated."""
    IN_ATTRIB = auto()
    """Its mode, owner, times or link count changed."""
    IN_CLOSE_WRITE = auto()
    """It was closed, having been open for writing."""
    IN_CLOSE_NOWRITE = auto()
    """It was closed, not having been open for writing."""
    IN_OPEN = auto()
    """It was opened."""
    IN_MOVED_FROM = auto()
    """A name in the directory was renamed away."""
    IN_MOVED_TO = auto()
    """A name arrived in the directory by a rename."""
    IN_CREATE = auto()
    """A name was made in the directory."""
    IN_DELETE = auto()
    """A name was removed from the directory."""
    IN_DELETE_SELF = auto()
    """The watched file is gone."""
    IN_MOVE_SELF = auto()
    """The watched file was renamed."""
    IN_CLOSE = auto()
    """Both kinds of close."""
    IN_MOVE = auto()
    """Both halves of a rename."""
    IN_ALL_EVENTS = auto()
    """All of the above."""
    IN_UNMOUNT = auto()
    """Reported: its file system was unmounted."""
    IN_Q_OVERFLOW = auto()
    """Reported: events were lost."""
    IN_IGNORED = auto()
    """Reported: the watch has ended."""
    IN_ISDIR = auto()
    """Reported: the event is about a directory."""
    IN_ONLYDIR = auto()
    """Fail unless the path is a directory."""
    IN_DONT_FOLLOW = auto()
    """Watch a symbolic link itself."""
    IN_EXCL_UNLINK = auto()
    """Say no more of a file once it is unlinked from the directory."""
    IN_MASK_CREATE = auto()
    """Fail if the file is already watched."""
    IN_MASK_ADD = auto()
    """Add to the mask of an existing watch."""
    IN_ONESHOT = auto()
    """End the watch after one event."""

class Signal(Constant):
    """A signal. SIGRTMIN_1 is SIGRTMIN + 1 as C programs count, and so on. SIGCANCEL and SIGSETXID are the 2 below SIGRTMIN that glibc keeps for threads."""
    SIGHUP = auto()
    SIGINT = auto()
    SIGQUIT = auto()
    SIGILL = auto()
    SIGTRAP = auto()
    SIGABRT = auto()
    SIGBUS = auto()
    SIGFPE = auto()
    SIGKILL = auto()
    SIGUSR1 = auto()
    SIGSEGV = auto()
    SIGUSR2 = auto()
    SIGPIPE = auto()
    SIGALRM = auto()
    SIGTERM = auto()
    SIGSTKFLT = auto()
    SIGCHLD = auto()
    SIGCONT = auto()
    SIGSTOP = auto()
    SIGTSTP = auto()
    SIGTTIN = auto()
    SIGTTOU = auto()
    SIGURG = auto()
    SIGXCPU = auto()
    SIGXFSZ = auto()
    SIGVTALRM = auto()
    SIGPROF = auto()
    SIGWINCH = auto()
    SIGIO = auto()
    SIGPWR = auto()
    SIGSYS = auto()
    SIGCANCEL = auto()
    SIGSETXID = auto()
    SIGRTMIN = auto()
    SIGRTMIN_1 = auto()
    SIGRTMIN_2 = auto()
    SIGRTMIN_3 = auto()
    SIGRTMIN_4 = auto()
    SIGRTMIN_5 = auto()
    SIGRTMIN_6 = auto()
    SIGRTMIN_7 = auto()
    SIGRTMIN_8 = auto()
    SIGRTMIN_9 = auto()
    SIGRTMIN_10 = auto()
    SIGRTMIN_11 = auto()
    SIGRTMIN_12 = auto()
    SIGRTMIN_13 = auto()
    SIGRTMIN_14 = auto()
    SIGRTMIN_15 = auto()
    SIGRTMIN_16 = auto()
    SIGRTMIN_17 = auto()
    SIGRTMIN_18 = auto()
    SIGRTMIN_19 = auto()
    SIGRTMIN_20 = auto()
    SIGRTMIN_21 = auto()
    SIGRTMIN_22 = auto()
    SIGRTMIN_23 = auto()
    SIGRTMIN_24 = auto()
    SIGRTMIN_25 = auto()
    SIGRTMIN_26 = auto()
    SIGRTMIN_27 = auto()
    SIGRTMIN_28 = auto()
    SIGRTMIN_29 = auto()
    SIGRTMAX = auto()

class SignalCode(Constant):
    """Why a signal was sent."""
    SI_USER = auto()
    """By kill, or by the kernel on behalf of a call, as SIGPIPE is."""
    SI_KERNEL = auto()
    """By the kernel."""
    SI_QUEUE = auto()
    """By sigqueue."""
    SI_TIMER = auto()
    """A timer from timer_create expired."""
    SI_MESGQ = auto()
    """A message reached an empty POSIX queue."""
    SI_ASYNCIO = auto()
    """Asynchronous input or output finished."""
    SI_SIGIO = auto()
    """A descriptor became ready."""
    SI_TKILL = auto()
    """By raise, or to one thread."""
    CLD_EXITED = auto()
    """The child exited."""
    CLD_KILLED = auto()
    """A signal ended the child."""
    CLD_DUMPED = auto()
    """A signal ended the child, with a core dump."""
    CLD_TRAPPED = auto()
    """A traced child stopped."""
    CLD_STOPPED = auto()
    """The child stopped."""
    CLD_CONTINUED = auto()
    """The stopped child continued."""
    POLL_IN = auto()
    POLL_OUT = auto()
    POLL_MSG = auto()
    POLL_ERR = auto()
    POLL_PRI = auto()
    POLL_HUP = auto()
    SEGV_MAPERR = auto()
    SEGV_ACCERR = auto()
    SEGV_BNDERR = auto()
    SEGV_PKUERR = auto()
    BUS_ADRALN = auto()
    BUS_ADRERR = auto()
    BUS_OBJERR = auto()
    BUS_MCEERR_AR = auto()
    BUS_MCEERR_AO = auto()
    ILL_ILLOPC = auto()
    ILL_ILLOPN = auto()
    ILL_ILLADR = auto()
    ILL_ILLTRP = auto()
    ILL_PRVOPC = auto()
    ILL_PRVREG = auto()
    ILL_COPROC = auto()
    ILL_BADSTK = auto()
    FPE_INTDIV = auto()
    FPE_INTOVF = auto()
    FPE_FLTDIV = auto()
    FPE_FLTOVF = auto()
    FPE_FLTUND = auto()
    FPE_FLTRES = auto()
    FPE_FLTINV = auto()
    FPE_FLTSUB = auto()
    TRAP_BRKPT = auto()
    TRAP_TRACE = auto()
    TRAP_BRANCH = auto()
    TRAP_HWBKPT = auto()

class TransferFlag(Constant):
    """Options for a single preadv or pwritev."""
    RWF_HIPRI = auto()
    """Poll the device."""
    RWF_DSYNC = auto()
    """As O_DSYNC."""
    RWF_SYNC = auto()
    """As O_SYNC."""
    RWF_NOWAIT = auto()
    """Fail with EAGAIN instead of waiting."""
    RWF_APPEND = auto()
    """As O_APPEND."""
    RWF_NOAPPEND = auto()
    """Write at the offset in spite of O_APPEND. From Linux 6.9 on."""

class Whence(Constant):
    """What an offset is counted from."""
    SEEK_SET = auto()
    """The start of the file."""
    SEEK_CUR = auto()
    """The current offset."""
    SEEK_END = auto()
    """The end of the file."""
    SEEK_DATA = auto()
    """The first data at or after the offset."""
    SEEK_HOLE = auto()
    """The first hole at or after the offset."""

class SpliceFlag(Constant):
    """Options of splice and tee."""
    SPLICE_F_MOVE = auto()
    """Ignored."""
    SPLICE_F_NONBLOCK = auto()
    """Fail with EAGAIN instead of waiting for a pipe."""
    SPLICE_F_MORE = auto()
    """More is coming, as MSG_MORE tells a socket."""
    SPLICE_F_GIFT = auto()
    """Ignored."""

class FcntlCommand(Constant):
    """What fcntl does."""
    F_DUPFD = auto()
    """Copy the descriptor to the lowest free number from `arg` up."""
    F_DUPFD_CLOEXEC = auto()
    """The same, with close-on-exec set on the copy."""
    F_GETFD = auto()
    """Get the descriptor flags. `flags` has O_CLOEXEC when FD_CLOEXEC is set."""
    F_SETFD = auto()
    """Set them, from `arg` (1 is FD_CLOEXEC) or from `flags: [O_CLOEXEC]`."""
    F_GETFL = auto()
    """Get the access mode and status flags, as `flags`."""
    F_SETFL = auto()
    """Set the status flags, from `flags` or `arg`."""
    F_GETLK = auto()
    """Find a record lock that is in the way of `lock`."""
    F_SETLK = auto()
    """Take or release a record lock for the process, or fail with EAGAIN."""
    F_SETLKW = auto()
    """The same, waiting if need be."""
    F_OFD_GETLK = auto()
    """As F_GETLK, on behalf of the open file description."""
    F_OFD_SETLK = auto()
    """As F_SETLK, on behalf of the open file description."""
    F_OFD_SETLKW = auto()
    """As F_SETLKW, on behalf of the open file description."""
    F_GETOWN = auto()
    """Get who receives SIGIO and SIGURG: a pid, or a negated process group."""
    F_SETOWN = auto()
    """Set that, from `arg` or `pid`."""
    F_GETOWN_EX = auto()
    """Get it as `owner`."""
    F_SETOWN_EX = auto()
    """Set it from `owner`."""
    F_GETOWNER_UIDS = auto()
    """Get the user ids of whoever set it, as `ownerUids`. Some kernels lack it."""
    F_GETSIG = auto()
    """Get the signal that is sent in place of SIGIO, as `signal`."""
    F_SETSIG = auto()
    """Set it, from `signal` or `arg`. With neither, go back to SIGIO."""
    F_GETLEASE = auto()
    """Get the lease, as `lease`."""
    F_SETLEASE = auto()
    """Take or release a lease, from `lease` or `arg`."""
    F_NOTIFY = auto()
    """Be signalled of the `events` in a directory."""
    F_GETPIPE_SZ = auto()
    """Get a pipe's capacity."""
    F_SETPIPE_SZ = auto()
    """Set it to at least `arg` bytes."""
    F_GET_SEALS = auto()
    """Get a memory file's seals, as `seals`."""
    F_ADD_SEALS = auto()
    """Add to them, from `seals` or `arg`."""
    F_GET_RW_HINT = auto()
    """Get the expected lifetime of the file's data, as `hint`."""
    F_SET_RW_HINT = auto()
    """Set it from `hint`."""
    F_GET_FILE_RW_HINT = auto()
    """Get the hint of the open file description. EINVAL from Linux 5.18 on."""
    F_SET_FILE_RW_HINT = auto()
    """Set that from `hint`. EINVAL from Linux 5.18 on."""

class LockType(Constant):
    """The kind of a record lock or a lease."""
    F_RDLCK = auto()
    """Shared."""
    F_WRLCK = auto()
    """Exclusive."""
    F_UNLCK = auto()
    """None."""

class OwnerType(Constant):
    """What kind of id an owner is."""
    F_OWNER_TID = auto()
    """A thread."""
    F_OWNER_PID = auto()
    """A process."""
    F_OWNER_PGRP = auto()
    """A process group."""

class DirectoryEvent(Constant):
    """What F_NOTIFY watches for in a directory."""
    DN_ACCESS = auto()
    """A file is read."""
    DN_MODIFY = auto()
    """A file is written."""
    DN_CREATE = auto()
    """A name is made."""
    DN_DELETE = auto()
    """A name is removed."""
    DN_RENAME = auto()
    """A file is renamed within it."""
    DN_ATTRIB = auto()
    """A file's mode, owner or times change."""
    DN_MULTISHOT = auto()
    """Go on after the first event."""

class Seal(Constant):
    """What may no longer be done to a memory file."""
    F_SEAL_SEAL = auto()
    """Add further seals."""
    F_SEAL_SHRINK = auto()
    """Shrink it."""
    F_SEAL_GROW = auto()
    """Grow it."""
    F_SEAL_WRITE = auto()
    """Change its content."""
    F_SEAL_FUTURE_WRITE = auto()
    """Change it, but for through mappings that exist."""

class WriteHint(Constant):
    """How long written data is expected to live."""
    RWH_WRITE_LIFE_NOT_SET = auto()
    RWH_WRITE_LIFE_NONE = auto()
    RWH_WRITE_LIFE_SHORT = auto()
    RWH_WRITE_LIFE_MEDIUM = auto()
    RWH_WRITE_LIFE_LONG = auto()
    RWH_WRITE_LIFE_EXTREME = auto()

class FlockOperation(Constant):
    """What flock does."""
    LOCK_SH = auto()
    """Take a shared lock."""
    LOCK_EX = auto()
    """Take an exclusive lock."""
    LOCK_NB = auto()
    """Fail with EAGAIN instead of waiting."""
    LOCK_UN = auto()
    """Release the lock."""
    LOCK_MAND = auto()
    """A share-mode lock. From Linux 5.15 on, the call succeeds and does nothing."""
    LOCK_READ = auto()
    """With LOCK_MAND, others may read."""
    LOCK_WRITE = auto()
    """With LOCK_MAND, others may write."""
    LOCK_RW = auto()
    """Both."""

class LockfCommand(Constant):
    """What lockf does."""
    F_ULOCK = auto()
    """Release the range."""
    F_LOCK = auto()
    """Lock it, waiting if need be."""
    F_TLOCK = auto()
    """Lock it, or fail with EAGAIN."""
    F_TEST = auto()
    """Fail with EACCES if another process has it locked for writing."""

class FallocateFlag(Constant):
    """What fallocate does. tmpfs has the first two, and gives EOPNOTSUPP for the rest."""
    FALLOC_FL_KEEP_SIZE = auto()
    """Leave the size as it is."""
    FALLOC_FL_PUNCH_HOLE = auto()
    """Free the range. Needs FALLOC_FL_KEEP_SIZE."""
    FALLOC_FL_NO_HIDE_STALE = auto()
    """Reserved."""
    FALLOC_FL_COLLAPSE_RANGE = auto()
    """Cut the range out and close the gap."""
    FALLOC_FL_ZERO_RANGE = auto()
    """Fill the range with zeros."""
    FALLOC_FL_INSERT_RANGE = auto()
    """Open a gap."""
    FALLOC_FL_UNSHARE_RANGE = auto()
    """Stop sharing blocks with other files."""

class FileAdvice(Constant):
    """How a range of a file will be used."""
    POSIX_FADV_NORMAL = auto()
    """In no particular way."""
    POSIX_FADV_RANDOM = auto()
    """Out of order."""
    POSIX_FADV_SEQUENTIAL = auto()
    """In order."""
    POSIX_FADV_WILLNEED = auto()
    """Soon."""
    POSIX_FADV_DONTNEED = auto()
    """Not soon."""
    POSIX_FADV_NOREUSE = auto()
    """Once."""

class RandomFlag(Constant):
    """Options of getrandom. They matter only just after the machine has started."""
    GRND_NONBLOCK = auto()
    """Fail with EAGAIN instead of waiting for the generator to be seeded."""
    GRND_RANDOM = auto()
    """Act as /dev/random does."""
    GRND_INSECURE = auto()
    """Give bytes even if the generator has not been seeded."""

class FileType(Constant):
    """What kind of file it is."""
    FILE = auto()
    DIRECTORY = auto()
    SYMLINK = auto()
    FIFO = auto()
    SOCKET = auto()
    CHAR_DEVICE = auto()
    BLOCK_DEVICE = auto()
    UNKNOWN = auto()
    """No type, as for an eventfd or an epoll descriptor."""

class AtFlag(Constant):
    """Options of the *at calls. Each call takes some, and refuses the rest with EINVAL."""
    AT_SYMLINK_NOFOLLOW = auto()
    """Act on a symbolic link itself."""
    AT_EACCESS = auto()
    """Check with the effective ids, not the real ones."""
    AT_REMOVEDIR = auto()
    """Remove a directory, as rmdir does."""
    AT_SYMLINK_FOLLOW = auto()
    """Link to what a symbolic link points to."""
    AT_NO_AUTOMOUNT = auto()
    """Do not trigger an automount."""
    AT_EMPTY_PATH = auto()
    """With an empty path, act on dir_fd itself."""
    AT_STATX_SYNC_AS_STAT = auto()
    """Be as up to date as stat is."""
    AT_STATX_FORCE_SYNC = auto()
    """Ask a remote file system for fresh values."""
    AT_STATX_DONT_SYNC = auto()
    """Accept cached values."""
    AT_RECURSIVE = auto()
    """For the mount calls alone, so every call here refuses it."""

class StatxField(Constant):
    """The fields that statx is asked for, or has filled."""
    STATX_BASIC_STATS = auto()
    STATX_TYPE = auto()
    STATX_MODE = auto()
    STATX_NLINK = auto()
    STATX_UID = auto()
    STATX_GID = auto()
    STATX_ATIME = auto()
    STATX_MTIME = auto()
    STATX_CTIME = auto()
    STATX_INO = auto()
    STATX_SIZE = auto()
    STATX_BLOCKS = auto()
    STATX_BTIME = auto()
    STATX_MNT_ID = auto()
    STATX_DIOALIGN = auto()

class StatxAttribute(Constant):
    """Properties of a file that only statx reports."""
    STATX_ATTR_COMPRESSED = auto()
    STATX_ATTR_IMMUTABLE = auto()
    STATX_ATTR_APPEND = auto()
    STATX_ATTR_NODUMP = auto()
    STATX_ATTR_ENCRYPTED = auto()
    STATX_ATTR_AUTOMOUNT = auto()
    STATX_ATTR_MOUNT_ROOT = auto()
    STATX_ATTR_VERITY = auto()
    STATX_ATTR_DAX = auto()

class AccessMode(Constant):
    """What access checks for."""
    F_OK = auto()
    """That the file exists."""
    R_OK = auto()
    """That it may be read."""
    W_OK = auto()
    """That it may be written."""
    X_OK = auto()
    """That it may be run, or for a directory searched."""

class SpecialTime(Constant):
    """What may stand in place of a file time."""
    UTIME_NOW = auto()
    """The present."""
    UTIME_OMIT = auto()
    """Leave it as it is."""

class MountFlag(Constant):
    """How a file system is mounted."""
    ST_RDONLY = auto()
    """Nothing can be changed."""
    ST_NOSUID = auto()
    """Set-user-ID and set-group-ID bits are ignored."""
    ST_NODEV = auto()
    """Devices cannot be opened."""
    ST_NOEXEC = auto()
    """Programs cannot be run."""
    ST_SYNCHRONOUS = auto()
    """Every write is as with O_SYNC."""
    ST_MANDLOCK = auto()
    """Locks may be mandatory."""
    ST_NOATIME = auto()
    """Access times are never updated."""
    ST_NODIRATIME = auto()
    """Those of directories are not."""
    ST_RELATIME = auto()
    """They are updated only when older than the last change, or than a day."""

class PathVariable(Constant):
    """A limit or an option that pathconf can look up."""
    _PC_LINK_MAX = auto()
    """How many names a file can be sure to have."""
    _PC_MAX_CANON = auto()
    """The longest line of a terminal's input."""
    _PC_MAX_INPUT = auto()
    """The size of a terminal's input queue."""
    _PC_NAME_MAX = auto()
    """The longest name."""
    _PC_PATH_MAX = auto()
    """The longest path, with its NUL."""
    _PC_PIPE_BUF = auto()
    """The longest write to a pipe that is never split."""
    _PC_CHOWN_RESTRICTED = auto()
    """1 if only root can give a file away."""
    _PC_NO_TRUNC = auto()
    """1 if a long name is refused, not cut."""
    _PC_VDISABLE = auto()
    """The value that turns off one of a terminal's special characters."""
    _PC_SYNC_IO = auto()
    """Whether synchronized I/O is promised."""
    _PC_ASYNC_IO = auto()
    """Whether asynchronous I/O is promised."""
    _PC_PRIO_IO = auto()
    """Whether prioritized I/O is promised."""
    _PC_SOCK_MAXBUF = auto()
    """The largest buffer of a socket."""
    _PC_FILESIZEBITS = auto()
    """The bits that a file's size can be sure to have."""
    _PC_REC_INCR_XFER_SIZE = auto()
    """The step between good transfer sizes."""
    _PC_REC_MAX_XFER_SIZE = auto()
    """The largest good transfer size."""
    _PC_REC_MIN_XFER_SIZE = auto()
    """The smallest."""
    _PC_REC_XFER_ALIGN = auto()
    """The best alignment for a buffer."""
    _PC_ALLOC_SIZE_MIN = auto()
    """The least space that data can take."""
    _PC_SYMLINK_MAX = auto()
    """The longest target of a symbolic link."""
    _PC_2_SYMLINKS = auto()
    """1 if it has symbolic links."""

class XattrFlag(Constant):
    """Conditions for setxattr."""
    XATTR_CREATE = auto()
    """It must not exist yet."""
    XATTR_REPLACE = auto()
    """It must exist."""

class RenameFlag(Constant):
    """Options of renameat2."""
    RENAME_NOREPLACE = auto()
    """Fail with EEXIST if the new name is taken."""
    RENAME_EXCHANGE = auto()
    """Swap two names that both exist."""
    RENAME_WHITEOUT = auto()
    """Leave a character device 0:0 under the old name."""

class SchedulingPolicy(Constant):
    """How a process is given the processor. A sandbox refuses the real-time ones."""
    SCHED_OTHER = auto()
    """A fair share, by nice value."""
    SCHED_FIFO = auto()
    """Real time: it runs until it sleeps or yields."""
    SCHED_RR = auto()
    """Real time, taking turns with its equals."""
    SCHED_BATCH = auto()
    """A fair share, for work that nobody waits on."""
    SCHED_IDLE = auto()
    """Only when little else wants to run."""
    SCHED_DEADLINE = auto()
    """Real time, by deadlines. sched_setscheduler cannot set it."""

class WaitFlag(Constant):
    """Which changes in a child to wait for, and how."""
    WNOHANG = auto()
    """Return 0 at once if no child has changed."""
    WUNTRACED = auto()
    """Report a child that has stopped."""
    WSTOPPED = auto()
    """waitid's name for WUNTRACED."""
    WEXITED = auto()
    """For waitid: report a child that has ended. The other calls always do."""
    WCONTINUED = auto()
    """Report a stopped child that SIGCONT has resumed."""
    WNOWAIT = auto()
    """For waitid: leave the child to be waited for again."""
    WNOTHREAD = auto()
    """__WNOTHREAD: leave out the children of the process's other threads."""
    WALL = auto()
    """__WALL: any child, whatever signal it sends when it ends."""
    WCLONE = auto()
    """__WCLONE: only children that do not send SIGCHLD when they end."""

class WaitIdType(Constant):
    """What the `id` of waitid is."""
    P_ALL = auto()
    """Nothing: any child will do."""
    P_PID = auto()
    """A pid."""
    P_PGID = auto()
    """A process group. 0 is the caller's."""
    P_PIDFD = auto()
    """A descriptor that refers to a process."""

class PidfdFlag(Constant):
    """Options of pidfd_open."""
    PIDFD_NONBLOCK = auto()
    """waitid gives EAGAIN instead of waiting."""
    PIDFD_THREAD = auto()
    """Refer to one thread. From Linux 6.9 on."""

class PrctlOption(Constant):
    """What prctl does."""
    PR_SET_NAME = auto()
    """Set the `name` that ps shows."""
    PR_GET_NAME = auto()
    """Get it as `name`."""
    PR_SET_PDEATHSIG = auto()
    """Be sent `signal` when the parent ends."""
    PR_GET_PDEATHSIG = auto()
    """Get it as `signal`."""
    PR_SET_CHILD_SUBREAPER = auto()
    """Adopt orphaned descendants in place of process 1, as `enabled` says."""
    PR_GET_CHILD_SUBREAPER = auto()
    """Get as `enabled` whether it does."""
    PR_SET_NO_NEW_PRIVS = auto()
    """With `enabled`, make exec ignore set-ID bits. It cannot be undone."""
    PR_GET_NO_NEW_PRIVS = auto()
    """Return 1 if it does."""

class Resource(Constant):
    """Something of which a process may use only so much."""
    RLIMIT_CPU = auto()
    """Seconds of processor time."""
    RLIMIT_FSIZE = auto()
    """Bytes in a file that it writes."""
    RLIMIT_DATA = auto()
    """Bytes of private, writable memory."""
    RLIMIT_STACK = auto()
    """Bytes of stack."""
    RLIMIT_CORE = auto()
    """Bytes in a core dump."""
    RLIMIT_RSS = auto()
    """Bytes of resident memory. Linux does not enforce it."""
    RLIMIT_NPROC = auto()
    """Processes of its real user."""
    RLIMIT_NOFILE = auto()
    """One more than the highest descriptor that it may get."""
    RLIMIT_MEMLOCK = auto()
    """Bytes of locked memory."""
    RLIMIT_AS = auto()
    """Bytes of address space."""
    RLIMIT_LOCKS = auto()
    """File locks. Linux does not enforce it."""
    RLIMIT_SIGPENDING = auto()
    """Signals queued for its real user."""
    RLIMIT_MSGQUEUE = auto()
    """Bytes in its real user's POSIX message queues."""
    RLIMIT_NICE = auto()
    """20 minus the lowest nice value that it may go down to."""
    RLIMIT_RTPRIO = auto()
    """The highest real-time priority."""
    RLIMIT_RTTIME = auto()
    """Microseconds that it may run in real time without sleeping."""

class RusageTarget(Constant):
    """Whose use getrusage reports."""
    RUSAGE_SELF = auto()
    """The caller."""
    RUSAGE_CHILDREN = auto()
    """Its descendants that have ended and been waited for."""
    RUSAGE_THREAD = auto()
    """The calling thread."""

class PriorityTarget(Constant):
    """What the `who` of getpriority and setpriority is."""
    PRIO_PROCESS = auto()
    """A pid."""
    PRIO_PGRP = auto()
    """A process group."""
    PRIO_USER = auto()
    """A real user."""

class SignalHandler(Constant):
    """What a signal does to a process."""
    SIG_DFL = auto()
    """Its default action, which for most signals ends the process."""
    SIG_IGN = auto()
    """Nothing."""
    RECORD = auto()
    """It runs a real handler, which notes each delivery in Process.signals."""

class SigactionFlag(Constant):
    """Options of a signal's action."""
    SA_RESTART = auto()
    """A call that the handler interrupts goes on, instead of failing with EINTR."""
    SA_RESETHAND = auto()
    """Go back to SIG_DFL after one delivery."""
    SA_NOCLDSTOP = auto()
    """For SIGCHLD: send none when a child stops or continues."""
    SA_NOCLDWAIT = auto()
    """For SIGCHLD: children leave no zombies."""
    SA_NODEFER = auto()
    """Do not block the signal while its handler runs."""
    SA_ONSTACK = auto()
    """Run the handler on the alternate stack, if there is one."""
    SA_SIGINFO = auto()
    """The handler is given a SignalInfo. RECORD always has it."""

class SignalStackFlag(Constant):
    """The state of an alternate signal stack."""
    SS_ONSTACK = auto()
    """A handler is running on it."""
    SS_DISABLE = auto()
    """There is none."""
    SS_AUTODISARM = auto()
    """There is none while a handler runs on it."""

class SigprocmaskHow(Constant):
    """How sigprocmask changes the set of blocked signals."""
    SIG_BLOCK = auto()
    """Add these."""
    SIG_UNBLOCK = auto()
    """Remove these."""
    SIG_SETMASK = auto()
    """Block exactly these."""

class SignalfdFlag(Constant):
    """Options of signalfd."""
    SFD_NONBLOCK = auto()
    """A read gives EAGAIN when no signal is pending."""
    SFD_CLOEXEC = auto()
    """Close the descriptor at exec."""

class IntervalTimer(Constant):
    """One of a process's three timers."""
    ITIMER_REAL = auto()
    """Counts real time, and sends SIGALRM."""
    ITIMER_VIRTUAL = auto()
    """Counts processor time in its own code, and sends SIGVTALRM."""
    ITIMER_PROF = auto()
    """Counts all its processor time, and sends SIGPROF."""

class Clock(Constant):
    """A source of time."""
    CLOCK_REALTIME = auto()
    """The time since 1970. It jumps when the machine is set."""
    CLOCK_MONOTONIC = auto()
    """The time since an arbitrary moment. It never goes back."""
    CLOCK_PROCESS_CPUTIME_ID = auto()
    """The processor time that the process has used."""
    CLOCK_THREAD_CPUTIME_ID = auto()
    """The processor time that the thread has used."""
    CLOCK_MONOTONIC_RAW = auto()
    """CLOCK_MONOTONIC with no correction of its rate."""
    CLOCK_REALTIME_COARSE = auto()
    """CLOCK_REALTIME as of the last tick."""
    CLOCK_MONOTONIC_COARSE = auto()
    """CLOCK_MONOTONIC as of the last tick."""
    CLOCK_BOOTTIME = auto()
    """CLOCK_MONOTONIC, and the time that the machine was suspended."""
    CLOCK_REALTIME_ALARM = auto()
    """CLOCK_REALTIME, with timers that wake the machine. A sandbox gets none."""
    CLOCK_BOOTTIME_ALARM = auto()
    """CLOCK_BOOTTIME, with timers that wake the machine. A sandbox gets none."""
    CLOCK_TAI = auto()
    """Atomic time, which has no leap seconds."""

class TimerFlag(Constant):
    """Options of clock_nanosleep and timer_settime."""
    TIMER_ABSTIME = auto()
    """The time is a reading of the clock, not a length from now."""

class SignalNotification(Constant):
    """How a process is told of an event."""
    SIGEV_SIGNAL = auto()
    """With a signal."""
    SIGEV_NONE = auto()
    """Not at all."""

class TimerfdFlag(Constant):
    """Options of timerfd_create."""
    TFD_NONBLOCK = auto()
    """A read gives EAGAIN until the timer expires."""
    TFD_CLOEXEC = auto()
    """Close the descriptor at exec."""

class TimerfdSetFlag(Constant):
    """Options of timerfd_settime."""
    TFD_TIMER_ABSTIME = auto()
    """The first expiry is a reading of the clock, not a length from now."""
    TFD_TIMER_CANCEL_ON_SET = auto()
    """With that, a read gives ECANCELED if the clock is set."""

class PollEvent(Constant):
    """What poll waits for, and what it reports."""
    POLLIN = auto()
    """It can be read, or has a connection to accept."""
    POLLPRI = auto()
    """It has urgent data."""
    POLLOUT = auto()
    """It can be written."""
    POLLERR = auto()
    """It has an error, or is a pipe with no reader. Reported unasked."""
    POLLHUP = auto()
    """The other end has gone. Reported unasked."""
    POLLNVAL = auto()
    """It is not open. Reported unasked."""
    POLLRDNORM = auto()
    """Ordinary data can be read."""
    POLLRDBAND = auto()
    """Priority data can be read."""
    POLLWRNORM = auto()
    """Ordinary data can be written."""
    POLLWRBAND = auto()
    """Priority data can be written."""
    POLLMSG = auto()
    """Accepted, and never reported."""
    POLLREMOVE = auto()
    """Accepted, and never reported."""
    POLLRDHUP = auto()
    """The peer will send no more."""

class EpollCreateFlag(Constant):
    """Options of epoll_create1."""
    EPOLL_CLOEXEC = auto()
    """Close the descriptor at exec."""

class EpollOperation(Constant):
    """What epoll_ctl does."""
    EPOLL_CTL_ADD = auto()
    """Start watching the descriptor."""
    EPOLL_CTL_DEL = auto()
    """Stop watching it."""
    EPOLL_CTL_MOD = auto()
    """Replace its events and data."""

class EpollFlag(Constant):
    """What epoll waits for and reports, and how it reports it."""
    EPOLLIN = auto()
    """It can be read, or has a connection to accept."""
    EPOLLPRI = auto()
    """It has urgent data."""
    EPOLLOUT = auto()
    """It can be written."""
    EPOLLERR = auto()
    """It has an error, or is a pipe with no reader. Reported unasked."""
    EPOLLHUP = auto()
    """The other end has gone. Reported unasked."""
    EPOLLRDNORM = auto()
    """Ordinary data can be read."""
    EPOLLRDBAND = auto()
    """Priority data can be read."""
    EPOLLWRNORM = auto()
    """Ordinary data can be written."""
    EPOLLWRBAND = auto()
    """Priority data can be written."""
    EPOLLMSG = auto()
    """Accepted, and never reported."""
    EPOLLRDHUP = auto()
    """The peer will send no more."""
    EPOLLEXCLUSIVE = auto()
    """Of several epolls that watch it this way, not all need wake."""
    EPOLLWAKEUP = auto()
    """Keep the machine awake. Ignored in a sandbox."""
    EPOLLONESHOT = auto()
    """Report it once, and then not until EPOLL_CTL_MOD."""
    EPOLLET = auto()
    """Report it when something new happens, not for as long as it is ready."""

class EventfdFlag(Constant):
    """Options of eventfd."""
    EFD_SEMAPHORE = auto()
    """A read takes 1 from the counter, not all of it."""
    EFD_NONBLOCK = auto()
    """Fail with EAGAIN instead of waiting."""
    EFD_CLOEXEC = auto()
    """Close the descriptor at exec."""

class InotifyInitFlag(Constant):
    """Options of inotify_init1."""
    IN_NONBLOCK = auto()
    """Fail with EAGAIN instead of waiting."""
    IN_CLOEXEC = auto()
    """Close the descriptor at exec."""

class SocketDomain(Constant):
    """What kind of address a socket has."""
    AF_UNIX = auto()
    """A path, or an abstract name."""
    AF_INET = auto()
    """An IPv4 address and a port."""
    AF_INET6 = auto()
    """An IPv6 address and a port."""
    AF_NETLINK = auto()
    """The kernel's list of interfaces and routes, with protocol 0 alone."""
    AF_UNSPEC = auto()
    """None. No socket can be made in it."""

class SocketType(Constant):
    """How a socket carries data."""
    SOCK_STREAM = auto()
    """A connection that carries bytes in order. Over IP, TCP."""
    SOCK_DGRAM = auto()
    """Separate messages, with no connection. Over IP, UDP."""
    SOCK_SEQPACKET = auto()
    """A connection that carries separate messages in order."""
    SOCK_RAW = auto()
    """Whole IP packets, which takes a privilege that a sandbox lacks."""
    SOCK_RDM = auto()
    """Reliable messages in any order, which no domain here has."""

class SocketFlag(Constant):
    """Options for a new socket's descriptor."""
    SOCK_NONBLOCK = auto()
    """Fail with EAGAIN instead of waiting."""
    SOCK_CLOEXEC = auto()
    """Close the descriptor at exec."""

class SocketProtocol(Constant):
    """The protocol that a socket speaks."""
    IPPROTO_IP = auto()
    """0: the usual one for the domain and type."""
    IPPROTO_ICMP = auto()
    IPPROTO_TCP = auto()
    IPPROTO_UDP = auto()
    IPPROTO_ICMPV6 = auto()
    IPPROTO_SCTP = auto()
    IPPROTO_UDPLITE = auto()
    IPPROTO_RAW = auto()
    IPPROTO_MPTCP = auto()

class ShutdownHow(Constant):
    """Which directions shutdown ends."""
    SHUT_RD = auto()
    """Receiving."""
    SHUT_WR = auto()
    """Sending. The peer reads to the end, and then gets 0."""
    SHUT_RDWR = auto()
    """Both."""

class MessageFlag(Constant):
    """Options for one send or receive, and what recvmsg reports of a message."""
    MSG_OOB = auto()
    """Urgent data: the last byte sent travels outside the stream."""
    MSG_PEEK = auto()
    """Leave what is received in the queue."""
    MSG_DONTROUTE = auto()
    """Send only to a network that is directly attached."""
    MSG_CTRUNC = auto()
    """Reported: control messages were cut short."""
    MSG_TRUNC = auto()
    """Reported: the message was cut short. Given: return a datagram's whole length, or on TCP discard the bytes."""
    MSG_DONTWAIT = auto()
    """Fail with EAGAIN instead of waiting."""
    MSG_EOR = auto()
    """This ends a record."""
    MSG_WAITALL = auto()
    """Wait for all of `count`."""
    MSG_CONFIRM = auto()
    """The peer is known to be reachable."""
    MSG_ERRQUEUE = auto()
    """Receive from the socket's queue of errors."""
    MSG_NOSIGNAL = auto()
    """Give EPIPE without SIGPIPE."""
    MSG_MORE = auto()
    """Hold the data back, to go with what is sent next."""
    MSG_ZEROCOPY = auto()
    """With SO_ZEROCOPY, send from the pages themselves."""
    MSG_FASTOPEN = auto()
    """Connect and send in one step."""
    MSG_CMSG_CLOEXEC = auto()
    """Descriptors that are received close at exec."""

class SocketOption(Constant):
    """A socket option. Its level follows from its name."""
    SO_ACCEPTCONN = auto()
    """Whether it is listening. Read only. Its field is `enabled`."""
    SO_BINDTODEVICE = auto()
    """The one interface that it uses. Its field is `name`."""
    SO_BROADCAST = auto()
    """It may send to a broadcast address. Its field is `enabled`."""
    SO_DEBUG = auto()
    """Turning it on takes a privilege that a sandbox lacks. Its field is `enabled`."""
    SO_DOMAIN = auto()
    """What it was made with. Read only. Its field is `domain`."""
    SO_DONTROUTE = auto()
    """As MSG_DONTROUTE on every send. Its field is `enabled`."""
    SO_ERROR = auto()
    """The pending error, which reading clears. Read only. Its field is `error`."""
    SO_KEEPALIVE = auto()
    """Probe a connection that is idle. Its field is `enabled`."""
    SO_LINGER = auto()
    """What close does with unsent data. Its field is `linger`."""
    SO_MARK = auto()
    """A tag for routing. Setting it takes a privilege that a sandbox lacks. Its field is `value`."""
    SO_OOBINLINE = auto()
    """Urgent data stays in the stream. Its field is `enabled`."""
    SO_PASSCRED = auto()
    """recvmsg gives the sender's credentials. Its field is `enabled`."""
    SO_PEEK_OFF = auto()
    """Where the next MSG_PEEK starts. -1 is always the front. Its field is `value`."""
    SO_PEERCRED = auto()
    """Who the peer was when it connected or listened. Read only. Its field is `credentials`."""
    SO_PRIORITY = auto()
    """The priority of its packets. Its field is `value`."""
    SO_PROTOCOL = auto()
    """What it speaks. Read only. Its field is `protocol`."""
    SO_RCVBUF = auto()
    """The bytes of its receive buffer. Linux doubles what is set. Its field is `value`."""
    SO_RCVLOWAT = auto()
    """The fewest bytes that a receive waits for. Its field is `value`."""
    SO_RCVTIMEO = auto()
    """How long a receive or accept waits before EAGAIN. Its field is `timeout`."""
    SO_REUSEADDR = auto()
    """bind may take a port that old connections still have. Its field is `enabled`."""
    SO_REUSEPORT = auto()
    """Several of one user's sockets may share an address. Its field is `enabled`."""
    SO_SNDBUF = auto()
    """The bytes of its send buffer. Linux doubles what is set. Its field is `value`."""
    SO_SNDLOWAT = auto()
    """Always 1. Read only. Its field is `value`."""
    SO_SNDTIMEO = auto()
    """How long a send or connect waits. Its field is `timeout`."""
    SO_TIMESTAMP = auto()
    """recvmsg gives the time of arrival. Its field is `enabled`."""
    SO_TIMESTAMPNS = auto()
    """The same, to the nanosecond. Its field is `enabled`."""
    SO_TYPE = auto()
    """What it was made with. Read only. Its field is `type`."""
    SO_ZEROCOPY = auto()
    """Allow MSG_ZEROCOPY. Its field is `enabled`."""
    TCP_CONGESTION = auto()
    """The algorithm that paces it. Its field is `name`."""
    TCP_CORK = auto()
    """Hold back segments that are not full. Its field is `enabled`."""
    TCP_DEFER_ACCEPT = auto()
    """The seconds for which accept holds out for data. Its field is `value`."""
    TCP_FASTOPEN = auto()
    """How many connections that open with data may queue. Its field is `value`."""
    TCP_INFO = auto()
    """Its state and measurements. Read only. Its field is `tcpInfo`."""
    TCP_KEEPCNT = auto()
    """How many probes may go unanswered. Its field is `value`."""
    TCP_KEEPIDLE = auto()
    """The idle seconds before the first probe. Its field is `value`."""
    TCP_KEEPINTVL = auto()
    """The seconds between probes. Its field is `value`."""
    TCP_LINGER2 = auto()
    """The seconds that a closed socket stays in FIN_WAIT2. Its field is `value`."""
    TCP_MAXSEG = auto()
    """The bytes of the largest segment. Its field is `value`."""
    TCP_NODELAY = auto()
    """Send small segments at once. Its field is `enabled`."""
    TCP_NOTSENT_LOWAT = auto()
    """It is writable only with fewer unsent bytes than this. Its field is `value`."""
    TCP_QUICKACK = auto()
    """Acknowledge at once, for now. Its field is `enabled`."""
    TCP_SYNCNT = auto()
    """How often connect tries again. Its field is `value`."""
    TCP_USER_TIMEOUT = auto()
    """The milliseconds for which data may go unacknowledged. Its field is `value`."""
    TCP_WINDOW_CLAMP = auto()
    """The largest window that it offers. Its field is `value`."""
    UDP_CORK = auto()
    """Gather what is sent into one datagram. Its field is `enabled`."""
    IP_ADD_MEMBERSHIP = auto()
    """Join a multicast group. Set only. Its field is `membership`."""
    IP_BIND_ADDRESS_NO_PORT = auto()
    """With port 0, bind leaves the choice to connect. Its field is `enabled`."""
    IP_DROP_MEMBERSHIP = auto()
    """Leave a multicast group. Set only. Its field is `membership`."""
    IP_FREEBIND = auto()
    """bind may take an address that no interface has. Its field is `enabled`."""
    IP_MTU = auto()
    """The largest packet on the path to its peer. Read only. Its field is `value`."""
    IP_MULTICAST_LOOP = auto()
    """Its multicasts reach this machine too. Its field is `enabled`."""
    IP_MULTICAST_TTL = auto()
    """The time to live of its multicasts. Its field is `value`."""
    IP_PKTINFO = auto()
    """recvmsg gives where a datagram arrived. Its field is `enabled`."""
    IP_RECVTTL = auto()
    """recvmsg gives a datagram's time to live. Its field is `enabled`."""
    IP_TOS = auto()
    """The type of service of its packets. Its field is `value`."""
    IP_TTL = auto()
    """The time to live of its packets. Its field is `value`."""
    IPV6_JOIN_GROUP = auto()
    """Join a multicast group. Set only. Its field is `membership6`."""
    IPV6_LEAVE_GROUP = auto()
    """Leave a multicast group. Set only. Its field is `membership6`."""
    IPV6_MTU = auto()
    """The largest packet on the path to its peer. Its field is `value`."""
    IPV6_MULTICAST_HOPS = auto()
    """The hop limit of its multicasts. Its field is `value`."""
    IPV6_MULTICAST_IF = auto()
    """The interface of its multicasts. Its field is `value`."""
    IPV6_MULTICAST_LOOP = auto()
    """Its multicasts reach this machine too. Its field is `enabled`."""
    IPV6_RECVHOPLIMIT = auto()
    """recvmsg gives a datagram's hop limit. Its field is `enabled`."""
    IPV6_RECVPKTINFO = auto()
    """recvmsg gives where a datagram arrived. Its field is `enabled`."""
    IPV6_TCLASS = auto()
    """The traffic class of its packets. Its field is `value`."""
    IPV6_UNICAST_HOPS = auto()
    """The hop limit of its packets. Its field is `value`."""
    IPV6_V6ONLY = auto()
    """It does not also take IPv4. Its field is `enabled`."""

class SocketState(Constant):
    """TCP's states. Other sockets are ESTABLISHED, LISTEN or CLOSE."""
    ESTABLISHED = auto()
    """Connected."""
    SYN_SENT = auto()
    """It has asked for a connection."""
    SYN_RECV = auto()
    """It has been asked for one, and has answered."""
    FIN_WAIT1 = auto()
    """It has stopped sending."""
    FIN_WAIT2 = auto()
    """It has stopped sending, and the peer knows."""
    TIME_WAIT = auto()
    """Both ends have closed. This one closed first, and keeps its port for a while."""
    CLOSE = auto()
    """Neither connected nor listening."""
    CLOSE_WAIT = auto()
    """The peer has stopped sending."""
    LAST_ACK = auto()
    """It has stopped sending, after the peer did."""
    LISTEN = auto()
    """It takes connections."""
    CLOSING = auto()
    """Both ends stopped sending at once."""

class IpcFlag(Constant):
    """Options of the System V calls. Several share a value, so give each call only its own."""
    IPC_CREAT = auto()
    """Make the object if the key has none."""
    IPC_EXCL = auto()
    """With IPC_CREAT, fail if the key has one."""
    IPC_NOWAIT = auto()
    """Fail instead of waiting."""
    SEM_UNDO = auto()
    """semop: reverse the operation when the process ends."""
    MSG_NOERROR = auto()
    """msgrcv: cut a message that is too long."""
    MSG_EXCEPT = auto()
    """msgrcv: take any type but this one."""
    MSG_COPY = auto()
    """msgrcv, with IPC_NOWAIT: copy the message at position `type`, and leave it there."""
    SHM_RDONLY = auto()
    """shmat: for reading only."""
    SHM_RND = auto()
    """shmat: round the address down."""
    SHM_REMAP = auto()
    """shmat: replace what is mapped at the address."""
    SHM_EXEC = auto()
    """shmat: allow it to be run as code."""
    SHM_HUGETLB = auto()
    """shmget: use huge pages."""
    SHM_HUGE_2MB = auto()
    """With SHM_HUGETLB, of this size."""
    SHM_HUGE_1GB = auto()
    """With SHM_HUGETLB, of this size."""
    SHM_NORESERVE = auto()
    """shmget: set no swap space aside."""

class MsgctlCommand(Constant):
    """What msgctl does with a queue."""
    IPC_STAT = auto()
    """Get its `status`."""
    IPC_SET = auto()
    """Set its owner, group and mode from `status`."""
    IPC_RMID = auto()
    """Remove it."""
    IPC_INFO = auto()
    """Get the kernel's `limits`. Returns the highest index in use."""
    MSG_INFO = auto()
    """Get the `usage` of all queues. Returns the highest index in use."""
    MSG_STAT = auto()
    """IPC_STAT, with an index into the kernel's table as `id`. Returns the id."""
    MSG_STAT_ANY = auto()
    """The same, without needing read permission."""

class SemctlCommand(Constant):
    """What semctl does with a set, or with semaphore `num` of it."""
    IPC_STAT = auto()
    """Get its `status`."""
    IPC_SET = auto()
    """Set its owner, group and mode from `status`."""
    IPC_RMID = auto()
    """Remove it."""
    IPC_INFO = auto()
    """Get the kernel's `limits`. Returns the highest index in use."""
    GETVAL = auto()
    """Return its value."""
    SETVAL = auto()
    """Set it to `value`, and forget what SEM_UNDO has recorded for it."""
    GETALL = auto()
    """Get all the `values`."""
    SETALL = auto()
    """Set all the `values`."""
    GETPID = auto()
    """Return the pid that last changed it."""
    GETNCNT = auto()
    """Return how many processes wait for it to grow."""
    GETZCNT = auto()
    """Return how many wait for it to be 0."""
    SEM_INFO = auto()
    """Get the `usage` of all sets. Returns the highest index in use."""
    SEM_STAT = auto()
    """IPC_STAT, with an index into the kernel's table as `id`. Returns the id."""
    SEM_STAT_ANY = auto()
    """The same, without needing read permission."""

class ShmctlCommand(Constant):
    """What shmctl does with a segment."""
    IPC_STAT = auto()
    """Get its `status`."""
    IPC_SET = auto()
    """Set its owner, group and mode from `status`."""
    IPC_RMID = auto()
    """Free its key now, and remove it once nobody has it attached."""
    IPC_INFO = auto()
    """Get the kernel's `limits`. Returns the highest index in use."""
    SHM_LOCK = auto()
    """Keep it from being swapped out."""
    SHM_UNLOCK = auto()
    """Undoes SHM_LOCK."""
    SHM_INFO = auto()
    """Get the `usage` of all segments. Returns the highest index in use."""
    SHM_STAT = auto()
    """IPC_STAT, with an index into the kernel's table as `id`. Returns the id."""
    SHM_STAT_ANY = auto()
    """The same, without needing read permission."""

class MemoryProtection(Constant):
    """What a process may do with some of its memory."""
    PROT_NONE = auto()
    """Nothing."""
    PROT_READ = auto()
    """Read it."""
    PROT_WRITE = auto()
    """Write it."""
    PROT_EXEC = auto()
    """Run it as code."""
    PROT_SEM = auto()
    """Use it for atomic operations. It has no effect."""
    PROT_GROWSDOWN = auto()
    """For mprotect: go on to the start of a mapping that grows down."""
    PROT_GROWSUP = auto()
    """For mprotect: go on to the end of a mapping that grows up."""

class MapFlag(Constant):
    """How a mapping is made. It needs MAP_SHARED or MAP_PRIVATE."""
    MAP_SHARED = auto()
    """Writes reach the file, and everyone else who maps it."""
    MAP_PRIVATE = auto()
    """Writes go to a copy that only this process sees."""
    MAP_SHARED_VALIDATE = auto()
    """MAP_SHARED, refusing flags that the kernel does not know."""
    MAP_FIXED = auto()
    """Use exactly this address, replacing what is there."""
    MAP_FIXED_NOREPLACE = auto()
    """Use exactly this address, or fail with EEXIST."""
    MAP_ANONYMOUS = auto()
    """Zeroed memory, with no file behind it."""
    MAP_GROWSDOWN = auto()
    """Grow towards lower addresses, as a stack does."""
    MAP_LOCKED = auto()
    """Lock the pages, as mlock does."""
    MAP_NORESERVE = auto()
    """Set no swap space aside."""
    MAP_POPULATE = auto()
    """Bring every page in now."""
    MAP_NONBLOCK = auto()
    """Cancels MAP_POPULATE."""
    MAP_STACK = auto()
    """It is meant for a stack."""
    MAP_SYNC = auto()
    """Keep persistent memory consistent with its file."""
    MAP_HUGETLB = auto()
    """Use huge pages."""
    MAP_HUGE_2MB = auto()
    """With MAP_HUGETLB, of this size."""
    MAP_HUGE_1GB = auto()
    """With MAP_HUGETLB, of this size."""
    MAP_UNINITIALIZED = auto()
    """Skip the zeroing, on machines with no memory management unit."""
    MAP_DENYWRITE = auto()
    """Ignored."""
    MAP_EXECUTABLE = auto()
    """Ignored."""
    MAP_FILE = auto()
    """Ignored."""

class MremapFlag(Constant):
    """Whether and where mremap may move a mapping."""
    MREMAP_MAYMOVE = auto()
    """Move it if it cannot grow where it is."""
    MREMAP_FIXED = auto()
    """With MREMAP_MAYMOVE: move it to `newAddress`, replacing what is there."""
    MREMAP_DONTUNMAP = auto()
    """With MREMAP_MAYMOVE: leave the old range mapped, without its pages."""

class MsyncFlag(Constant):
    """How msync writes a mapping back."""
    MS_ASYNC = auto()
    """Do not wait for it."""
    MS_SYNC = auto()
    """Wait for it."""
    MS_INVALIDATE = auto()
    """Bring other mappings of the file up to date. Fails for locked pages."""

class MemoryAdvice(Constant):
    """What madvise says about a range of memory."""
    MADV_NORMAL = auto()
    """Nothing special."""
    MADV_RANDOM = auto()
    """It will be used in no order."""
    MADV_SEQUENTIAL = auto()
    """It will be used from start to end."""
    MADV_WILLNEED = auto()
    """It will be used soon."""
    MADV_DONTNEED = auto()
    """Drop the pages now. Private changes are lost."""
    MADV_DONTNEED_LOCKED = auto()
    """MADV_DONTNEED, for locked pages too."""
    MADV_FREE = auto()
    """Drop the pages when memory runs short, unless they are written first."""
    MADV_REMOVE = auto()
    """Punch a hole in what is behind a shared mapping."""
    MADV_DONTFORK = auto()
    """A child does not get it."""
    MADV_DOFORK = auto()
    """Undoes MADV_DONTFORK."""
    MADV_WIPEONFORK = auto()
    """A child gets zeros."""
    MADV_KEEPONFORK = auto()
    """Undoes MADV_WIPEONFORK."""
    MADV_MERGEABLE = auto()
    """Equal pages may be merged."""
    MADV_UNMERGEABLE = auto()
    """Undoes MADV_MERGEABLE."""
    MADV_HUGEPAGE = auto()
    """Prefer transparent huge pages."""
    MADV_NOHUGEPAGE = auto()
    """Avoid them."""
    MADV_COLLAPSE = auto()
    """Gather it into huge pages now."""
    MADV_DONTDUMP = auto()
    """Leave it out of a core dump."""
    MADV_DODUMP = auto()
    """Undoes MADV_DONTDUMP."""
    MADV_COLD = auto()
    """Reclaim these pages before others."""
    MADV_PAGEOUT = auto()
    """Reclaim them now."""
    MADV_POPULATE_READ = auto()
    """Bring the pages in, as reading would."""
    MADV_POPULATE_WRITE = auto()
    """Bring the pages in, as writing would."""
    MADV_HWPOISON = auto()
    """Fake a hardware fault. No sandbox has the privilege."""
    MADV_SOFT_OFFLINE = auto()
    """Retire the physical pages. No sandbox has the privilege."""

class MlockallFlag(Constant):
    """Which memory mlockall locks."""
    MCL_CURRENT = auto()
    """All that is mapped now."""
    MCL_FUTURE = auto()
    """All that is mapped from now on."""
    MCL_ONFAULT = auto()
    """Each page only once it is touched."""

class MemfdFlag(Constant):
    """Options of memfd_create."""
    MFD_CLOEXEC = auto()
    """Close the descriptor at exec."""
    MFD_ALLOW_SEALING = auto()
    """Allow fcntl's F_ADD_SEALS."""
    MFD_HUGETLB = auto()
    """Use huge pages."""
    MFD_HUGE_2MB = auto()
    """With MFD_HUGETLB, of this size."""
    MFD_HUGE_1GB = auto()
    """With MFD_HUGETLB, of this size."""

class FutexOp(Constant):
    """What futex does."""
    FUTEX_WAIT = auto()
    """Sleep if the word still holds `value`, and else give EAGAIN."""
    FUTEX_WAKE = auto()
    """Wake up to `count` sleepers, and return how many."""
    FUTEX_WAIT_BITSET = auto()
    """FUTEX_WAIT, for wakes that share a bit with `bitset`."""
    FUTEX_WAKE_BITSET = auto()
    """FUTEX_WAKE, for sleepers that share a bit with `bitset`."""
    FUTEX_REQUEUE = auto()
    """Wake up to `count` sleepers, and move up to `otherCount` to the other word."""
    FUTEX_CMP_REQUEUE = auto()
    """FUTEX_REQUEUE, if the word still holds `value`."""
    FUTEX_WAKE_OP = auto()
    """Change the other word as `operation` says, and wake sleepers on both."""
    FUTEX_LOCK_PI = auto()
    """Take a lock with priority inheritance, whose word holds its owner's tid."""
    FUTEX_LOCK_PI2 = auto()
    """FUTEX_LOCK_PI, by the monotonic clock."""
    FUTEX_TRYLOCK_PI = auto()
    """FUTEX_LOCK_PI, without waiting."""
    FUTEX_UNLOCK_PI = auto()
    """Hand such a lock to its next waiter."""
    FUTEX_WAIT_REQUEUE_PI = auto()
    """FUTEX_WAIT, to be moved to such a lock at the other word."""
    FUTEX_CMP_REQUEUE_PI = auto()
    """FUTEX_CMP_REQUEUE, for those sleepers."""

class FutexFlag(Constant):
    """Options of futex."""
    FUTEX_PRIVATE_FLAG = auto()
    """Only the threads of this process use the word."""
    FUTEX_CLOCK_REALTIME = auto()
    """The timeout is by the time of day, not the monotonic clock."""

class IoctlRequest(Constant):
    """What ioctl does. The FIO requests suit most descriptors; the rest need a terminal."""
    FIONREAD = auto()
    """Get as `value` how many bytes could be read now."""
    FIONBIO = auto()
    """Set or clear O_NONBLOCK, as `enabled` says."""
    FIOASYNC = auto()
    """Set or clear O_ASYNC, as `enabled` says."""
    FIOCLEX = auto()
    """Set close-on-exec."""
    FIONCLEX = auto()
    """Clear it."""
    TIOCINQ = auto()
    """Another name for FIONREAD."""
    TIOCOUTQ = auto()
    """Get as `value` how many written bytes have not been sent. A socket takes it too."""
    TIOCGWINSZ = auto()
    """Get the `windowSize`."""
    TIOCSWINSZ = auto()
    """Set the `windowSize`. A change sends SIGWINCH to the foreground group."""
    TIOCSCTTY = auto()
    """Make it the controlling terminal of the caller's session, which the caller leads."""
    TIOCNOTTY = auto()
    """Give up the controlling terminal."""
    TIOCGPGRP = auto()
    """Get the foreground process group as `value`."""
    TIOCSPGRP = auto()
    """Make `pgid` the foreground process group."""
    TIOCGSID = auto()
    """Get as `value` the session that it controls."""
    TIOCEXCL = auto()
    """Make further opens fail with EBUSY."""
    TIOCNXCL = auto()
    """Allow them again."""
    TIOCGEXCL = auto()
    """Get as `enabled` whether TIOCEXCL holds."""
    TIOCGETD = auto()
    """Get the line discipline as `value`."""
    TIOCGPTN = auto()
    """On a master: get as `value` the number of its slave in /dev/pts."""
    TIOCSPTLCK = auto()
    """On a master: lock or unlock its slave, as `enabled` says."""
    TIOCGPTLCK = auto()
    """On a master: get as `enabled` whether its slave is locked."""
    TIOCGPTPEER = auto()
    """On a master: open its slave with `flags`. Returns the descriptor."""
    TIOCPKT = auto()
    """On a master: start each read with a status byte, as `enabled` says."""
    TIOCGPKT = auto()
    """On a master: get as `enabled` whether it does."""
    TIOCSIG = auto()
    """On a master: send SIGINT, SIGQUIT or SIGTSTP, as `signal`, to the foreground group."""

class TerminalInputFlag(Constant):
    """How a terminal treats what is typed: c_iflag."""
    IGNBRK = auto()
    """Ignore a break."""
    BRKINT = auto()
    """A break empties the queues and sends SIGINT."""
    IGNPAR = auto()
    """Drop bytes with a parity error."""
    PARMRK = auto()
    """Mark them instead."""
    INPCK = auto()
    """Check parity."""
    ISTRIP = auto()
    """Clear the top bit of each byte."""
    INLCR = auto()
    """Turn newline into carriage return."""
    IGNCR = auto()
    """Drop carriage returns."""
    ICRNL = auto()
    """Turn carriage return into newline."""
    IUCLC = auto()
    """Turn capitals into small letters."""
    IXON = auto()
    """vstop and vstart pause and resume output."""
    IXANY = auto()
    """Any character resumes output."""
    IXOFF = auto()
    """Send vstop when the input queue is nearly full."""
    IMAXBEL = auto()
    """Ring when the input queue is full. Linux ignores it."""
    IUTF8 = auto()
    """Erasing takes a whole UTF-8 character."""

class TerminalOutputFlag(Constant):
    """How a terminal treats what is written to it: c_oflag."""
    OPOST = auto()
    """Process output. Without it, the others have no effect."""
    OLCUC = auto()
    """Turn small letters into capitals."""
    ONLCR = auto()
    """Put a carriage return before each newline."""
    OCRNL = auto()
    """Turn carriage return into newline."""
    ONOCR = auto()
    """Drop a carriage return in the first column."""
    ONLRET = auto()
    """A newline also goes back to the first column."""
    OFILL = auto()
    """Delay by sending filler."""
    OFDEL = auto()
    """The filler is DEL, not NUL."""
    NL1 = auto()
    """A delay for printing terminals. Linux ignores it."""
    CR1 = auto()
    """A delay for printing terminals. Linux ignores it."""
    CR2 = auto()
    """A delay for printing terminals. Linux ignores it."""
    CR3 = auto()
    """A delay for printing terminals. Linux ignores it."""
    TAB1 = auto()
    """A delay for printing terminals. Linux ignores it."""
    TAB2 = auto()
    """A delay for printing terminals. Linux ignores it."""
    TAB3 = auto()
    """Turn tabs into spaces."""
    XTABS = auto()
    """Another name for TAB3."""
    BS1 = auto()
    """A delay for printing terminals. Linux ignores it."""
    VT1 = auto()
    """A delay for printing terminals. Linux ignores it."""
    FF1 = auto()
    """A delay for printing terminals. Linux ignores it."""

class BaudRate(Constant):
    """The speed of a line, in bits a second. BOTHER is one that has no name."""
    B0 = auto()
    B50 = auto()
    B75 = auto()
    B110 = auto()
    B134 = auto()
    B150 = auto()
    B200 = auto()
    B300 = auto()
    B600 = auto()
    B1200 = auto()
    B1800 = auto()
    B2400 = auto()
    B4800 = auto()
    B9600 = auto()
    B19200 = auto()
    B38400 = auto()
    B57600 = auto()
    B115200 = auto()
    B230400 = auto()
    B460800 = auto()
    B500000 = auto()
    B576000 = auto()
    B921600 = auto()
    B1000000 = auto()
    B1152000 = auto()
    B1500000 = auto()
    B2000000 = auto()
    B2500000 = auto()
    B3000000 = auto()
    B3500000 = auto()
    B4000000 = auto()
    BOTHER = auto()

class CharacterSize(Constant):
    """Bits in a character. A pseudo-terminal always has 8."""
    CS5 = auto()
    CS6 = auto()
    CS7 = auto()
    CS8 = auto()

class TerminalControlFlag(Constant):
    """How a serial line is driven: c_cflag, less the character size and the speeds."""
    CSTOPB = auto()
    """Two stop bits."""
    CREAD = auto()
    """Receive. A pseudo-terminal always does."""
    PARENB = auto()
    """Use parity. A pseudo-terminal never does."""
    PARODD = auto()
    """Odd parity."""
    HUPCL = auto()
    """Hang up at the last close."""
    CLOCAL = auto()
    """Ignore the modem's lines."""
    ADDRB = auto()
    """Use an RS-485 address bit."""
    CMSPAR = auto()
    """A parity bit that never changes."""
    CRTSCTS = auto()
    """Flow control in hardware."""

class TerminalLocalFlag(Constant):
    """Line editing, echo and signals: c_lflag."""
    ISIG = auto()
    """vintr, vquit and vsusp signal the foreground group."""
    ICANON = auto()
    """Input comes a line at a time, and can be edited."""
    XCASE = auto()
    """For terminals with only capitals. Linux ignores it."""
    ECHO = auto()
    """Show what is typed."""
    ECHOE = auto()
    """verase rubs a character out."""
    ECHOK = auto()
    """vkill starts a new line."""
    ECHONL = auto()
    """Show newlines even without ECHO."""
    NOFLSH = auto()
    """A typed signal leaves the queues alone."""
    TOSTOP = auto()
    """A background process that writes gets SIGTTOU."""
    ECHOCTL = auto()
    """Show control characters as ^C is shown."""
    ECHOPRT = auto()
    """Print erased characters."""
    ECHOKE = auto()
    """vkill rubs the line out."""
    FLUSHO = auto()
    """Output is being discarded. Linux ignores it."""
    PENDIN = auto()
    """Input is to be shown again. Linux ignores it."""
    IEXTEN = auto()
    """vwerase, vreprint, vlnext and veol2 work."""
    EXTPROC = auto()
    """The master's side does the editing."""

class TcsetattrAction(Constant):
    """When new terminal settings take effect."""
    TCSANOW = auto()
    """At once."""
    TCSADRAIN = auto()
    """Once all output has been sent."""
    TCSAFLUSH = auto()
    """The same, and input that has not been read is dropped."""

class TerminalQueue(Constant):
    """What tcflush drops."""
    TCIFLUSH = auto()
    """Input that has not been read."""
    TCOFLUSH = auto()
    """Output that has not been sent."""
    TCIOFLUSH = auto()
    """Both."""

class TcflowAction(Constant):
    """What tcflow does."""
    TCOOFF = auto()
    """Pause output, so that writers wait."""
    TCOON = auto()
    """Resume it."""
    TCIOFF = auto()
    """Send vstop, asking the other end to pause."""
    TCION = auto()
    """Send vstart."""
