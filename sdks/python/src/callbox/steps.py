# Generated from the schema by `npm run generate`. Do not edit.
# ruff: noqa: E501, E701, E702, I001, RUF022, RUF100
# fmt: off
"""The steps of a batch, for annotations."""
from __future__ import annotations
from collections.abc import Sequence
from typing import TYPE_CHECKING, TypedDict
from . import enums as e, types as t
from .values import Bytes, Flags, Handle, Pointer, StepOptions
if TYPE_CHECKING:
    from typing_extensions import Required

class OpenCall(StepOptions, total=False): path: Required[Bytes | Pointer]; flags: Flags[e.OpenFlag] | None; extra_bits: int | None; mode: int | None
class OpenatCall(StepOptions, total=False): dir_fd: Handle | None; path: Required[Bytes | Pointer]; flags: Flags[e.OpenFlag] | None; extra_bits: int | None; mode: int | None
class CreatCall(StepOptions, total=False): path: Required[Bytes | Pointer]; mode: int | None
class CloseCall(StepOptions, total=False): fd: Required[Handle]
class CloseRangeCall(StepOptions, total=False): first: Required[Handle]; last: Handle | None; flags: Flags[e.CloseRangeFlag] | None
class DupCall(StepOptions, total=False): fd: Required[Handle]
class Dup2Call(StepOptions, total=False): old_fd: Required[Handle]; new_fd: Required[Handle]
class Dup3Call(StepOptions, total=False): old_fd: Required[Handle]; new_fd: Required[Handle]; flags: Flags[e.OpenFlag] | None
class Openat2Call(StepOptions, total=False): dir_fd: Handle | None; path: Required[Bytes | Pointer]; flags: Flags[e.OpenFlag] | None; extra_bits: int | None; mode: int | None; resolve: Flags[e.ResolveFlag] | None
class ReadCall(StepOptions, total=False): fd: Required[Handle]; count: Required[int]
class WriteCall(StepOptions, total=False): fd: Required[Handle]; data: Required[Bytes | Pointer]
class PreadCall(StepOptions, total=False): fd: Required[Handle]; count: Required[int]; offset: Required[int]
class PwriteCall(StepOptions, total=False): fd: Required[Handle]; data: Required[Bytes | Pointer]; offset: Required[int]
class ReadvCall(StepOptions, total=False): fd: Required[Handle]; counts: Required[Sequence[int]]
class WritevCall(StepOptions, total=False): fd: Required[Handle]; buffers: Required[Sequence[Bytes | Pointer]]
class PreadvCall(StepOptions, total=False): fd: Required[Handle]; counts: Required[Sequence[int]]; offset: Required[int]; flags: Flags[e.TransferFlag] | None
class PwritevCall(StepOptions, total=False): fd: Required[Handle]; buffers: Required[Sequence[Bytes | Pointer]]; offset: Required[int]; flags: Flags[e.TransferFlag] | None
class LseekCall(StepOptions, total=False): fd: Required[Handle]; offset: Required[int]; whence: e.Whence | None
class SendfileCall(StepOptions, total=False): out_fd: Required[Handle]; in_fd: Required[Handle]; offset: int | None; count: Required[int]
class CopyFileRangeCall(StepOptions, total=False): in_fd: Required[Handle]; in_offset: int | None; out_fd: Required[Handle]; out_offset: int | None; length: Required[int]; extra_bits: int | None
class SpliceCall(StepOptions, total=False): in_fd: Required[Handle]; in_offset: int | None; out_fd: Required[Handle]; out_offset: int | None; length: Required[int]; flags: Flags[e.SpliceFlag] | None
class TeeCall(StepOptions, total=False): in_fd: Required[Handle]; out_fd: Required[Handle]; length: Required[int]; flags: Flags[e.SpliceFlag] | None
class FcntlCall(StepOptions, total=False): fd: Required[Handle]; cmd: Required[e.FcntlCommand]; arg: int | None; flags: Flags[e.OpenFlag] | None; lock: t.LockInput | None; pid: Handle | None; owner: t.FileOwnerInput | None; signal: e.Signal | None; lease: e.LockType | None; events: Flags[e.DirectoryEvent] | None; seals: Flags[e.Seal] | None; hint: e.WriteHint | None
class FlockCall(StepOptions, total=False): fd: Required[Handle]; operation: Required[Flags[e.FlockOperation]]
class LockfCall(StepOptions, total=False): fd: Required[Handle]; cmd: Required[e.LockfCommand]; length: int | None
class FsyncCall(StepOptions, total=False): fd: Required[Handle]
class FdatasyncCall(StepOptions, total=False): fd: Required[Handle]
class SyncCall(StepOptions, total=False): pass
class SyncfsCall(StepOptions, total=False): fd: Required[Handle]
class TruncateCall(StepOptions, total=False): path: Required[Bytes | Pointer]; length: Required[int]
class FtruncateCall(StepOptions, total=False): fd: Required[Handle]; length: Required[int]
class FallocateCall(StepOptions, total=False): fd: Required[Handle]; flags: Flags[e.FallocateFlag] | None; offset: int | None; length: Required[int]
class PosixFallocateCall(StepOptions, total=False): fd: Required[Handle]; offset: int | None; length: Required[int]
class PosixFadviseCall(StepOptions, total=False): fd: Required[Handle]; offset: int | None; length: int | None; advice: Required[e.FileAdvice]
class GetrandomCall(StepOptions, total=False): count: Required[int]; flags: Flags[e.RandomFlag] | None
class StatCall(StepOptions, total=False): path: Required[Bytes | Pointer]
class LstatCall(StepOptions, total=False): path: Required[Bytes | Pointer]
class FstatCall(StepOptions, total=False): fd: Required[Handle]
class FstatatCall(StepOptions, total=False): dir_fd: Handle | None; path: Required[Bytes | Pointer]; flags: Flags[e.AtFlag] | None
class StatxCall(StepOptions, total=False): dir_fd: Handle | None; path: Required[Bytes | Pointer]; flags: Flags[e.AtFlag] | None; mask: Flags[e.StatxField] | None; extra_bits: int | None
class AccessCall(StepOptions, total=False): path: Required[Bytes | Pointer]; mode: Required[Flags[e.AccessMode]]; extra_bits: int | None
class FaccessatCall(StepOptions, total=False): dir_fd: Handle | None; path: Required[Bytes | Pointer]; mode: Required[Flags[e.AccessMode]]; extra_bits: int | None; flags: Flags[e.AtFlag] | None
class Faccessat2Call(StepOptions, total=False): dir_fd: Handle | None; path: Required[Bytes | Pointer]; mode: Required[Flags[e.AccessMode]]; extra_bits: int | None; flags: Flags[e.AtFlag] | None
class ChmodCall(StepOptions, total=False): path: Required[Bytes | Pointer]; mode: Required[int]
class FchmodCall(StepOptions, total=False): fd: Required[Handle]; mode: Required[int]
class FchmodatCall(StepOptions, total=False): dir_fd: Handle | None; path: Required[Bytes | Pointer]; mode: Required[int]; flags: Flags[e.AtFlag] | None
class ChownCall(StepOptions, total=False): path: Required[Bytes | Pointer]; uid: int | None; gid: int | None
class FchownCall(StepOptions, total=False): fd: Required[Handle]; uid: int | None; gid: int | None
class LchownCall(StepOptions, total=False): path: Required[Bytes | Pointer]; uid: int | None; gid: int | None
class FchownatCall(StepOptions, total=False): dir_fd: Handle | None; path: Required[Bytes | Pointer]; uid: int | None; gid: int | None; flags: Flags[e.AtFlag] | None
class UmaskCall(StepOptions, total=False): mask: Required[int]
class UtimeCall(StepOptions, total=False): path: Required[Bytes | Pointer]; times: t.UtimbufInput | None
class UtimesCall(StepOptions, total=False): path: Required[Bytes | Pointer]; atime: t.TimevalInput | None; mtime: t.TimevalInput | None
class UtimensatCall(StepOptions, total=False): dir_fd: Handle | None; path: Required[Bytes | Pointer]; atime: t.FileTimeInput | None; mtime: t.FileTimeInput | None; flags: Flags[e.AtFlag] | None
class FutimensCall(StepOptions, total=False): fd: Required[Handle]; atime: t.FileTimeInput | None; mtime: t.FileTimeInput | None
class StatvfsCall(StepOptions, total=False): path: Required[Bytes | Pointer]
class FstatvfsCall(StepOptions, total=False): fd: Required[Handle]
class StatfsCall(StepOptions, total=False): path: Required[Bytes | Pointer]
class FstatfsCall(StepOptions, total=False): fd: Required[Handle]
class PathconfCall(StepOptions, total=False): path: Required[Bytes | Pointer]; name: Required[e.PathVariable]
class FpathconfCall(StepOptions, total=False): fd: Required[Handle]; name: Required[e.PathVariable]
class GetxattrCall(StepOptions, total=False): path: Required[Bytes | Pointer]; name: Required[Bytes | Pointer]; size: int | None
class LgetxattrCall(StepOptions, total=False): path: Required[Bytes | Pointer]; name: Required[Bytes | Pointer]; size: int | None
class FgetxattrCall(StepOptions, total=False): fd: Required[Handle]; name: Required[Bytes | Pointer]; size: int | None
class SetxattrCall(StepOptions, total=False): path: Required[Bytes | Pointer]; name: Required[Bytes | Pointer]; value: Required[Bytes | Pointer]; flags: Flags[e.XattrFlag] | None
class LsetxattrCall(StepOptions, total=False): path: Required[Bytes | Pointer]; name: Required[Bytes | Pointer]; value: Required[Bytes | Pointer]; flags: Flags[e.XattrFlag] | None
class FsetxattrCall(StepOptions, total=False): fd: Required[Handle]; name: Required[Bytes | Pointer]; value: Required[Bytes | Pointer]; flags: Flags[e.XattrFlag] | None
class ListxattrCall(StepOptions, total=False): path: Required[Bytes | Pointer]; size: int | None
class LlistxattrCall(StepOptions, total=False): path: Required[Bytes | Pointer]; size: int | None
class FlistxattrCall(StepOptions, total=False): fd: Required[Handle]; size: int | None
class RemovexattrCall(StepOptions, total=False): path: Required[Bytes | Pointer]; name: Required[Bytes | Pointer]
class LremovexattrCall(StepOptions, total=False): path: Required[Bytes | Pointer]; name: Required[Bytes | Pointer]
class FremovexattrCall(StepOptions, total=False): fd: Required[Handle]; name: Required[Bytes | Pointer]
class MkdirCall(StepOptions, total=False): path: Required[Bytes | Pointer]; mode: int | None
class MkdiratCall(StepOptions, total=False): dir_fd: Handle | None; path: Required[Bytes | Pointer]; mode: int | None
class RmdirCall(StepOptions, total=False): path: Required[Bytes | Pointer]
class GetdentsCall(StepOptions, total=False): fd: Required[Handle]; count: int | None
class ChdirCall(StepOptions, total=False): path: Required[Bytes | Pointer]
class FchdirCall(StepOptions, total=False): fd: Required[Handle]
class GetcwdCall(StepOptions, total=False): size: int | None
class ChrootCall(StepOptions, total=False): path: Required[Bytes | Pointer]
class RenameCall(StepOptions, total=False): old_path: Required[Bytes | Pointer]; new_path: Required[Bytes | Pointer]
class RenameatCall(StepOptions, total=False): old_dir_fd: Handle | None; old_path: Required[Bytes | Pointer]; new_dir_fd: Handle | None; new_path: Required[Bytes | Pointer]
class Renameat2Call(StepOptions, total=False): old_dir_fd: Handle | None; old_path: Required[Bytes | Pointer]; new_dir_fd: Handle | None; new_path: Required[Bytes | Pointer]; flags: Flags[e.RenameFlag] | None; extra_bits: int | None
class LinkCall(StepOptions, total=False): old_path: Required[Bytes | Pointer]; new_path: Required[Bytes | Pointer]
class LinkatCall(StepOptions, total=False): old_dir_fd: Handle | None; old_path: Required[Bytes | Pointer]; new_dir_fd: Handle | None; new_path: Required[Bytes | Pointer]; flags: Flags[e.AtFlag] | None
class SymlinkCall(StepOptions, total=False): target: Required[Bytes | Pointer]; path: Required[Bytes | Pointer]
class SymlinkatCall(StepOptions, total=False): target: Required[Bytes | Pointer]; dir_fd: Handle | None; path: Required[Bytes | Pointer]
class ReadlinkCall(StepOptions, total=False): path: Required[Bytes | Pointer]; count: int | None
class ReadlinkatCall(StepOptions, total=False): dir_fd: Handle | None; path: Required[Bytes | Pointer]; count: int | None
class UnlinkCall(StepOptions, total=False): path: Required[Bytes | Pointer]
class UnlinkatCall(StepOptions, total=False): dir_fd: Handle | None; path: Required[Bytes | Pointer]; flags: Flags[e.AtFlag] | None
class MkfifoCall(StepOptions, total=False): path: Required[Bytes | Pointer]; mode: int | None
class MkfifoatCall(StepOptions, total=False): dir_fd: Handle | None; path: Required[Bytes | Pointer]; mode: int | None
class MknodCall(StepOptions, total=False): path: Required[Bytes | Pointer]; type: e.FileType | None; mode: int | None; major: int | None; minor: int | None
class MknodatCall(StepOptions, total=False): dir_fd: Handle | None; path: Required[Bytes | Pointer]; type: e.FileType | None; mode: int | None; major: int | None; minor: int | None
class ForkCall(StepOptions, total=False): pass
class ExecveCall(StepOptions, total=False): path: Required[Bytes | Pointer]; argv: Required[Sequence[Bytes | Pointer]]; env: Sequence[Bytes | Pointer] | None
class ExecvCall(StepOptions, total=False): path: Required[Bytes | Pointer]; argv: Required[Sequence[Bytes | Pointer]]
class ExecvpCall(StepOptions, total=False): file: Required[Bytes | Pointer]; argv: Required[Sequence[Bytes | Pointer]]
class ExecveatCall(StepOptions, total=False): dir_fd: Handle | None; path: Required[Bytes | Pointer]; argv: Required[Sequence[Bytes | Pointer]]; env: Sequence[Bytes | Pointer] | None; flags: Flags[e.AtFlag] | None
class FexecveCall(StepOptions, total=False): fd: Required[Handle]; argv: Required[Sequence[Bytes | Pointer]]; env: Sequence[Bytes | Pointer] | None
class PosixSpawnCall(StepOptions, total=False): path: Required[Bytes | Pointer]; file_actions: Sequence[t.SpawnFileActionInput] | None; attributes: t.SpawnAttributesInput | None; argv: Required[Sequence[Bytes | Pointer]]; env: Sequence[Bytes | Pointer] | None
class ExitCall(StepOptions, total=False): status: Required[int]
class WaitCall(StepOptions, total=False): pass
class WaitpidCall(StepOptions, total=False): pid: Handle | None; flags: Flags[e.WaitFlag] | None
class WaitidCall(StepOptions, total=False): id_type: e.WaitIdType | None; id: Handle | None; flags: Flags[e.WaitFlag] | None
class Wait4Call(StepOptions, total=False): pid: Handle | None; flags: Flags[e.WaitFlag] | None
class PidfdOpenCall(StepOptions, total=False): pid: Required[Handle]; flags: Flags[e.PidfdFlag] | None
class PidfdSendSignalCall(StepOptions, total=False): pidfd: Required[Handle]; signal: e.Signal | None; extra_bits: int | None
class PidfdGetfdCall(StepOptions, total=False): pidfd: Required[Handle]; target_fd: Required[Handle]; extra_bits: int | None
class GetpidCall(StepOptions, total=False): pass
class GettidCall(StepOptions, total=False): pass
class GetppidCall(StepOptions, total=False): pass
class GetpgidCall(StepOptions, total=False): pid: Handle | None
class GetpgrpCall(StepOptions, total=False): pass
class SetpgidCall(StepOptions, total=False): pid: Handle | None; pgid: Handle | None
class GetsidCall(StepOptions, total=False): pid: Handle | None
class SetsidCall(StepOptions, total=False): pass
class UnameCall(StepOptions, total=False): pass
class PrctlCall(StepOptions, total=False): option: Required[e.PrctlOption]; name: Bytes | Pointer | None; signal: e.Signal | None; enabled: bool | None
class GetrlimitCall(StepOptions, total=False): resource: Required[e.Resource]
class SetrlimitCall(StepOptions, total=False): resource: Required[e.Resource]; limit: Required[t.RlimitInput]
class PrlimitCall(StepOptions, total=False): pid: Handle | None; resource: Required[e.Resource]; limit: t.RlimitInput | None
class GetrusageCall(StepOptions, total=False): who: e.RusageTarget | None
class TimesCall(StepOptions, total=False): pass
class NiceCall(StepOptions, total=False): increment: Required[int]
class GetpriorityCall(StepOptions, total=False): which: e.PriorityTarget | None; who: Handle | None
class SetpriorityCall(StepOptions, total=False): which: e.PriorityTarget | None; who: Handle | None; priority: Required[int]
class SchedYieldCall(StepOptions, total=False): pass
class SchedGetschedulerCall(StepOptions, total=False): pid: Handle | None
class SchedSetschedulerCall(StepOptions, total=False): pid: Handle | None; policy: Required[e.SchedulingPolicy]; reset_on_fork: bool | None; priority: int | None
class SchedGetparamCall(StepOptions, total=False): pid: Handle | None
class SchedSetparamCall(StepOptions, total=False): pid: Handle | None; priority: int | None
class SchedGetPriorityMinCall(StepOptions, total=False): policy: Required[e.SchedulingPolicy]
class SchedGetPriorityMaxCall(StepOptions, total=False): policy: Required[e.SchedulingPolicy]
class SchedRrGetIntervalCall(StepOptions, total=False): pid: Handle | None
class SchedGetaffinityCall(StepOptions, total=False): pid: Handle | None
class SchedSetaffinityCall(StepOptions, total=False): pid: Handle | None; cpus: Required[Sequence[int]]
class GetuidCall(StepOptions, total=False): pass
class GeteuidCall(StepOptions, total=False): pass
class GetresuidCall(StepOptions, total=False): pass
class SetuidCall(StepOptions, total=False): uid: Required[int]
class SeteuidCall(StepOptions, total=False): uid: Required[int]
class SetreuidCall(StepOptions, total=False): real: int | None; effective: int | None
class SetresuidCall(StepOptions, total=False): real: int | None; effective: int | None; saved: int | None
class GetgidCall(StepOptions, total=False): pass
class GetegidCall(StepOptions, total=False): pass
class GetresgidCall(StepOptions, total=False): pass
class SetgidCall(StepOptions, total=False): gid: Required[int]
class SetegidCall(StepOptions, total=False): gid: Required[int]
class SetregidCall(StepOptions, total=False): real: int | None; effective: int | None
class SetresgidCall(StepOptions, total=False): real: int | None; effective: int | None; saved: int | None
class GetgroupsCall(StepOptions, total=False): count: int | None
class SetgroupsCall(StepOptions, total=False): groups: Required[Sequence[int]]
class KillCall(StepOptions, total=False): pid: Required[Handle]; signal: e.Signal | None
class KillpgCall(StepOptions, total=False): pgid: Required[Handle]; signal: e.Signal | None
class RaiseCall(StepOptions, total=False): signal: e.Signal | None
class TgkillCall(StepOptions, total=False): pid: Required[Handle]; tid: Required[Handle]; signal: e.Signal | None
class SigqueueCall(StepOptions, total=False): pid: Required[Handle]; signal: e.Signal | None; value: int | None
class SigactionCall(StepOptions, total=False): signal: Required[e.Signal]; handler: e.SignalHandler | None; flags: Flags[e.SigactionFlag] | None; mask: Flags[e.Signal] | None
class SigaltstackCall(StepOptions, total=False): stack: t.SignalStackInput | None
class SigprocmaskCall(StepOptions, total=False): how: e.SigprocmaskHow | None; signals: Flags[e.Signal] | None
class SigpendingCall(StepOptions, total=False): pass
class SigsuspendCall(StepOptions, total=False): mask: Required[Flags[e.Signal]]
class PauseCall(StepOptions, total=False): pass
class SigwaitinfoCall(StepOptions, total=False): signals: Required[Flags[e.Signal]]
class SigtimedwaitCall(StepOptions, total=False): signals: Required[Flags[e.Signal]]; timeout: t.TimespecInput | None
class SignalfdCall(StepOptions, total=False): fd: Handle | None; signals: Required[Flags[e.Signal]]; flags: Flags[e.SignalfdFlag] | None
class AlarmCall(StepOptions, total=False): seconds: Required[int]
class GetitimerCall(StepOptions, total=False): which: e.IntervalTimer | None
class SetitimerCall(StepOptions, total=False): which: e.IntervalTimer | None; setting: Required[t.ItimervalInput]
class TimeCall(StepOptions, total=False): pass
class GettimeofdayCall(StepOptions, total=False): pass
class ClockGettimeCall(StepOptions, total=False): clock: e.Clock | None; extra_bits: int | None
class ClockGetresCall(StepOptions, total=False): clock: e.Clock | None; extra_bits: int | None
class NanosleepCall(StepOptions, total=False): time: Required[t.TimespecInput]
class ClockNanosleepCall(StepOptions, total=False): clock: e.Clock | None; flags: Flags[e.TimerFlag] | None; time: Required[t.TimespecInput]
class TimerCreateCall(StepOptions, total=False): clock: e.Clock | None; event: t.SignalEventInput | None
class TimerSettimeCall(StepOptions, total=False): id: Required[Handle]; flags: Flags[e.TimerFlag] | None; setting: Required[t.ItimerspecInput]
class TimerGettimeCall(StepOptions, total=False): id: Required[Handle]
class TimerGetoverrunCall(StepOptions, total=False): id: Required[Handle]
class TimerDeleteCall(StepOptions, total=False): id: Required[Handle]
class TimerfdCreateCall(StepOptions, total=False): clock: e.Clock | None; flags: Flags[e.TimerfdFlag] | None
class TimerfdSettimeCall(StepOptions, total=False): fd: Required[Handle]; flags: Flags[e.TimerfdSetFlag] | None; setting: Required[t.ItimerspecInput]
class TimerfdGettimeCall(StepOptions, total=False): fd: Required[Handle]
class PipeCall(StepOptions, total=False): pass
class Pipe2Call(StepOptions, total=False): flags: Flags[e.OpenFlag] | None
class SelectCall(StepOptions, total=False): read_fds: Sequence[Handle] | None; write_fds: Sequence[Handle] | None; except_fds: Sequence[Handle] | None; timeout: t.TimevalInput | None
class PselectCall(StepOptions, total=False): read_fds: Sequence[Handle] | None; write_fds: Sequence[Handle] | None; except_fds: Sequence[Handle] | None; timeout: t.TimespecInput | None; mask: Flags[e.Signal] | None
class PollCall(StepOptions, total=False): fds: Required[Sequence[t.PollFdInput]]; timeout_ms: int | None
class PpollCall(StepOptions, total=False): fds: Required[Sequence[t.PollFdInput]]; timeout: t.TimespecInput | None; mask: Flags[e.Signal] | None
class EpollCreate1Call(StepOptions, total=False): flags: Flags[e.EpollCreateFlag] | None
class EpollCtlCall(StepOptions, total=False): epoll_fd: Required[Handle]; op: Required[e.EpollOperation]; fd: Required[Handle]; events: Flags[e.EpollFlag] | None; data: Handle | None
class EpollWaitCall(StepOptions, total=False): epoll_fd: Required[Handle]; max_events: int | None; timeout_ms: int | None
class EventfdCall(StepOptions, total=False): value: int | None; flags: Flags[e.EventfdFlag] | None
class InotifyInit1Call(StepOptions, total=False): flags: Flags[e.InotifyInitFlag] | None
class InotifyAddWatchCall(StepOptions, total=False): fd: Required[Handle]; path: Required[Bytes | Pointer]; mask: Flags[e.InotifyFlag] | None
class InotifyRmWatchCall(StepOptions, total=False): fd: Required[Handle]; watch: Required[Handle]
class SocketCall(StepOptions, total=False): domain: Required[e.SocketDomain]; type: Required[e.SocketType]; flags: Flags[e.SocketFlag] | None; protocol: e.SocketProtocol | None
class SocketpairCall(StepOptions, total=False): domain: e.SocketDomain | None; type: Required[e.SocketType]; flags: Flags[e.SocketFlag] | None; protocol: e.SocketProtocol | None
class BindCall(StepOptions, total=False): fd: Required[Handle]; address: Required[t.SocketAddressInput]
class ListenCall(StepOptions, total=False): fd: Required[Handle]; backlog: int | None
class AcceptCall(StepOptions, total=False): fd: Required[Handle]
class Accept4Call(StepOptions, total=False): fd: Required[Handle]; flags: Flags[e.SocketFlag] | None
class ConnectCall(StepOptions, total=False): fd: Required[Handle]; address: Required[t.SocketAddressInput]
class ShutdownCall(StepOptions, total=False): fd: Required[Handle]; how: Required[e.ShutdownHow]
class GetsocknameCall(StepOptions, total=False): fd: Required[Handle]
class GetpeernameCall(StepOptions, total=False): fd: Required[Handle]
class SendCall(StepOptions, total=False): fd: Required[Handle]; data: Required[Bytes | Pointer]; flags: Flags[e.MessageFlag] | None
class SendtoCall(StepOptions, total=False): fd: Required[Handle]; data: Required[Bytes | Pointer]; flags: Flags[e.MessageFlag] | None; address: t.SocketAddressInput | None
class RecvCall(StepOptions, total=False): fd: Required[Handle]; count: Required[int]; flags: Flags[e.MessageFlag] | None
class RecvfromCall(StepOptions, total=False): fd: Required[Handle]; count: Required[int]; flags: Flags[e.MessageFlag] | None
class SockatmarkCall(StepOptions, total=False): fd: Required[Handle]
class SendmsgCall(StepOptions, total=False): fd: Required[Handle]; data: Required[Bytes | Pointer]; fds: Sequence[Handle] | None; credentials: t.SocketCredentialsInput | None; address: t.SocketAddressInput | None; flags: Flags[e.MessageFlag] | None
class RecvmsgCall(StepOptions, total=False): fd: Required[Handle]; count: Required[int]; control_length: int | None; flags: Flags[e.MessageFlag] | None
class GetsockoptCall(StepOptions, total=False): fd: Required[Handle]; option: Required[e.SocketOption]
class SetsockoptCall(StepOptions, total=False): fd: Required[Handle]; option: Required[e.SocketOption]; value: int | None; enabled: bool | None; linger: t.LingerInput | None; timeout: t.TimevalInput | None; name: str | None; membership: t.MembershipInput | None; membership6: t.Membership6Input | None
class FtokCall(StepOptions, total=False): path: Required[Bytes | Pointer]; project_id: int | None
class MsggetCall(StepOptions, total=False): key: Required[Handle]; flags: Flags[e.IpcFlag] | None; mode: int | None
class MsgsndCall(StepOptions, total=False): id: Required[Handle]; type: Required[int]; data: Required[Bytes | Pointer]; flags: Flags[e.IpcFlag] | None
class MsgrcvCall(StepOptions, total=False): id: Required[Handle]; count: Required[int]; type: int | None; flags: Flags[e.IpcFlag] | None
class MsgctlCall(StepOptions, total=False): id: Required[Handle]; cmd: Required[e.MsgctlCommand]; status: t.MessageQueueStatusInput | None
class SemgetCall(StepOptions, total=False): key: Required[Handle]; count: Required[int]; flags: Flags[e.IpcFlag] | None; mode: int | None
class SemopCall(StepOptions, total=False): id: Required[Handle]; ops: Required[Sequence[t.SemOpInput]]
class SemtimedopCall(StepOptions, total=False): id: Required[Handle]; ops: Required[Sequence[t.SemOpInput]]; timeout: t.TimespecInput | None
class SemctlCall(StepOptions, total=False): id: Required[Handle]; num: int | None; cmd: Required[e.SemctlCommand]; value: int | None; values: Sequence[int] | None; status: t.SemaphoreSetStatusInput | None
class ShmgetCall(StepOptions, total=False): key: Required[Handle]; size: Required[int]; flags: Flags[e.IpcFlag] | None; mode: int | None
class ShmatCall(StepOptions, total=False): id: Required[Handle]; address: Handle | None; offset: int | None; flags: Flags[e.IpcFlag] | None
class ShmdtCall(StepOptions, total=False): address: Required[Handle]; offset: int | None
class ShmctlCall(StepOptions, total=False): id: Required[Handle]; cmd: Required[e.ShmctlCommand]; status: t.SharedMemoryStatusInput | None
class MqOpenCall(StepOptions, total=False): name: Required[Bytes | Pointer]; flags: Flags[e.OpenFlag] | None; mode: int | None; attributes: t.MqAttributesInput | None
class MqCloseCall(StepOptions, total=False): fd: Required[Handle]
class MqUnlinkCall(StepOptions, total=False): name: Required[Bytes | Pointer]
class MqSendCall(StepOptions, total=False): fd: Required[Handle]; data: Required[Bytes | Pointer]; priority: int | None
class MqReceiveCall(StepOptions, total=False): fd: Required[Handle]; count: int | None
class MqTimedsendCall(StepOptions, total=False): fd: Required[Handle]; data: Required[Bytes | Pointer]; priority: int | None; deadline: t.TimespecInput | None
class MqTimedreceiveCall(StepOptions, total=False): fd: Required[Handle]; count: int | None; deadline: t.TimespecInput | None
class MqGetattrCall(StepOptions, total=False): fd: Required[Handle]
class MqSetattrCall(StepOptions, total=False): fd: Required[Handle]; attributes: Required[t.MqAttributesInput]
class MqNotifyCall(StepOptions, total=False): fd: Required[Handle]; event: t.SignalEventInput | None
class ShmOpenCall(StepOptions, total=False): name: Required[Bytes | Pointer]; flags: Flags[e.OpenFlag] | None; mode: int | None
class ShmUnlinkCall(StepOptions, total=False): name: Required[Bytes | Pointer]
class MmapCall(StepOptions, total=False): address: Handle | None; address_offset: int | None; length: Required[int]; protection: Flags[e.MemoryProtection] | None; flags: Required[Flags[e.MapFlag]]; extra_bits: int | None; fd: Handle | None; offset: int | None
class MunmapCall(StepOptions, total=False): address: Required[Handle]; offset: int | None; length: Required[int]
class MremapCall(StepOptions, total=False): address: Required[Handle]; offset: int | None; length: Required[int]; new_length: Required[int]; flags: Flags[e.MremapFlag] | None; new_address: Handle | None; new_offset: int | None
class BrkCall(StepOptions, total=False): address: Handle | None; offset: int | None
class MprotectCall(StepOptions, total=False): address: Required[Handle]; offset: int | None; length: Required[int]; protection: Required[Flags[e.MemoryProtection]]
class MsyncCall(StepOptions, total=False): address: Required[Handle]; offset: int | None; length: Required[int]; flags: Flags[e.MsyncFlag] | None
class MadviseCall(StepOptions, total=False): address: Required[Handle]; offset: int | None; length: Required[int]; advice: Required[e.MemoryAdvice]
class MlockCall(StepOptions, total=False): address: Required[Handle]; offset: int | None; length: Required[int]
class MunlockCall(StepOptions, total=False): address: Required[Handle]; offset: int | None; length: Required[int]
class MlockallCall(StepOptions, total=False): flags: Required[Flags[e.MlockallFlag]]
class MunlockallCall(StepOptions, total=False): pass
class MemfdCreateCall(StepOptions, total=False): name: Required[Bytes | Pointer]; flags: Flags[e.MemfdFlag] | None; extra_bits: int | None
class ReadMemoryCall(StepOptions, total=False): address: Required[Handle]; offset: int | None; count: Required[int]
class WriteMemoryCall(StepOptions, total=False): address: Required[Handle]; offset: int | None; data: Required[Bytes | Pointer]
class FutexCall(StepOptions, total=False): address: Required[Handle]; offset: int | None; op: Required[e.FutexOp]; flags: Flags[e.FutexFlag] | None; value: int | None; timeout: t.TimespecInput | None; count: int | None; bitset: int | None; other_count: int | None; other_address: Handle | None; other_offset: int | None; operation: int | None
class IoctlCall(StepOptions, total=False): fd: Required[Handle]; request: Required[e.IoctlRequest]; enabled: bool | None; window_size: t.WindowSizeInput | None; arg: int | None; pgid: Handle | None; flags: Flags[e.OpenFlag] | None; signal: e.Signal | None
class PosixOpenptCall(StepOptions, total=False): flags: Flags[e.OpenFlag] | None
class UnlockptCall(StepOptions, total=False): fd: Required[Handle]
class PtsnameCall(StepOptions, total=False): fd: Required[Handle]
class IsattyCall(StepOptions, total=False): fd: Required[Handle]
class TcgetattrCall(StepOptions, total=False): fd: Required[Handle]
class TcsetattrCall(StepOptions, total=False): fd: Required[Handle]; action: e.TcsetattrAction | None; attributes: Required[t.TermiosInput]
class TcdrainCall(StepOptions, total=False): fd: Required[Handle]
class TcflushCall(StepOptions, total=False): fd: Required[Handle]; queue: Required[e.TerminalQueue]
class TcflowCall(StepOptions, total=False): fd: Required[Handle]; action: Required[e.TcflowAction]
class TcsendbreakCall(StepOptions, total=False): fd: Required[Handle]; duration_ms: int | None
class TcgetpgrpCall(StepOptions, total=False): fd: Required[Handle]
class TcsetpgrpCall(StepOptions, total=False): fd: Required[Handle]; pgid: Required[Handle]
class TcgetsidCall(StepOptions, total=False): fd: Required[Handle]

class BatchStep(TypedDict, total=False):
    """The name of exactly one call, with its arguments."""
    open: OpenCall
    openat: OpenatCall
    creat: CreatCall
    close: CloseCall
    close_range: CloseRangeCall
    dup: DupCall
    dup2: Dup2Call
    dup3: Dup3Call
    openat2: Openat2Call
    read: ReadCall
    write: WriteCall
    pread: PreadCall
    pwrite: PwriteCall
    readv: ReadvCall
    writev: WritevCall
    preadv: PreadvCall
    pwritev: PwritevCall
    lseek: LseekCall
    sendfile: SendfileCall
    copy_file_range: CopyFileRangeCall
    splice: SpliceCall
    tee: TeeCall
    fcntl: FcntlCall
    flock: FlockCall
    lockf: LockfCall
    fsync: FsyncCall
    fdatasync: FdatasyncCall
    sync: SyncCall
    syncfs: SyncfsCall
    truncate: TruncateCall
    ftruncate: FtruncateCall
    fallocate: FallocateCall
    posix_fallocate: PosixFallocateCall
    posix_fadvise: PosixFadviseCall
    getrandom: GetrandomCall
    stat: StatCall
    lstat: LstatCall
    fstat: FstatCall
    fstatat: FstatatCall
    statx: StatxCall
    access: AccessCall
    faccessat: FaccessatCall
    faccessat2: Faccessat2Call
    chmod: ChmodCall
    fchmod: FchmodCall
    fchmodat: FchmodatCall
    chown: ChownCall
    fchown: FchownCall
    lchown: LchownCall
    fchownat: FchownatCall
    umask: UmaskCall
    utime: UtimeCall
    utimes: UtimesCall
    utimensat: UtimensatCall
    futimens: FutimensCall
    statvfs: StatvfsCall
    fstatvfs: FstatvfsCall
    statfs: StatfsCall
    fstatfs: FstatfsCall
    pathconf: PathconfCall
    fpathconf: FpathconfCall
    getxattr: GetxattrCall
    lgetxattr: LgetxattrCall
    fgetxattr: FgetxattrCall
    setxattr: SetxattrCall
    lsetxattr: LsetxattrCall
    fsetxattr: FsetxattrCall
    listxattr: ListxattrCall
    llistxattr: LlistxattrCall
    flistxattr: FlistxattrCall
    removexattr: RemovexattrCall
    lremovexattr: LremovexattrCall
    fremovexattr: FremovexattrCall
    mkdir: MkdirCall
    mkdirat: MkdiratCall
    rmdir: RmdirCall
    getdents: GetdentsCall
    chdir: ChdirCall
    fchdir: FchdirCall
    getcwd: GetcwdCall
    chroot: ChrootCall
    rename: RenameCall
    renameat: RenameatCall
    renameat2: Renameat2Call
    link: LinkCall
    linkat: LinkatCall
    symlink: SymlinkCall
    symlinkat: SymlinkatCall
    readlink: ReadlinkCall
    readlinkat: ReadlinkatCall
    unlink: UnlinkCall
    unlinkat: UnlinkatCall
    mkfifo: MkfifoCall
    mkfifoat: MkfifoatCall
    mknod: MknodCall
    mknodat: MknodatCall
    fork: ForkCall
    execve: ExecveCall
    execv: ExecvCall
    execvp: ExecvpCall
    execveat: ExecveatCall
    fexecve: FexecveCall
    posix_spawn: PosixSpawnCall
    _exit: ExitCall
    wait: WaitCall
    waitpid: WaitpidCall
    waitid: WaitidCall
    wait4: Wait4Call
    pidfd_open: PidfdOpenCall
    pidfd_send_signal: PidfdSendSignalCall
    pidfd_getfd: PidfdGetfdCall
    getpid: GetpidCall
    gettid: GettidCall
    getppid: GetppidCall
    getpgid: GetpgidCall
    getpgrp: GetpgrpCall
    setpgid: SetpgidCall
    getsid: GetsidCall
    setsid: SetsidCall
    uname: UnameCall
    prctl: PrctlCall
    getrlimit: GetrlimitCall
    setrlimit: SetrlimitCall
    prlimit: PrlimitCall
    getrusage: GetrusageCall
    times: TimesCall
    nice: NiceCall
    getpriority: GetpriorityCall
    setpriority: SetpriorityCall
    sched_yield: SchedYieldCall
    sched_getscheduler: SchedGetschedulerCall
    sched_setscheduler: SchedSetschedulerCall
    sched_getparam: SchedGetparamCall
    sched_setparam: SchedSetparamCall
    sched_get_priority_min: SchedGetPriorityMinCall
    sched_get_priority_max: SchedGetPriorityMaxCall
    sched_rr_get_interval: SchedRrGetIntervalCall
    sched_getaffinity: SchedGetaffinityCall
    sched_setaffinity: SchedSetaffinityCall
    getuid: GetuidCall
    geteuid: GeteuidCall
    getresuid: GetresuidCall
    setuid: SetuidCall
    seteuid: SeteuidCall
    setreuid: SetreuidCall
    setresuid: SetresuidCall
    getgid: GetgidCall
    getegid: GetegidCall
    getresgid: GetresgidCall
    setgid: SetgidCall
    setegid: SetegidCall
    setregid: SetregidCall
    setresgid: SetresgidCall
    getgroups: GetgroupsCall
    setgroups: SetgroupsCall
    kill: KillCall
    killpg: KillpgCall
    raise_: RaiseCall
    tgkill: TgkillCall
    sigqueue: SigqueueCall
    sigaction: SigactionCall
    sigaltstack: SigaltstackCall
    sigprocmask: SigprocmaskCall
    sigpending: SigpendingCall
    sigsuspend: SigsuspendCall
    pause: PauseCall
    sigwaitinfo: SigwaitinfoCall
    sigtimedwait: SigtimedwaitCall
    signalfd: SignalfdCall
    alarm: AlarmCall
    getitimer: GetitimerCall
    setitimer: SetitimerCall
    time: TimeCall
    gettimeofday: GettimeofdayCall
    clock_gettime: ClockGettimeCall
    clock_getres: ClockGetresCall
    nanosleep: NanosleepCall
    clock_nanosleep: ClockNanosleepCall
    timer_create: TimerCreateCall
    timer_settime: TimerSettimeCall
    timer_gettime: TimerGettimeCall
    timer_getoverrun: TimerGetoverrunCall
    timer_delete: TimerDeleteCall
    timerfd_create: TimerfdCreateCall
    timerfd_settime: TimerfdSettimeCall
    timerfd_gettime: TimerfdGettimeCall
    pipe: PipeCall
    pipe2: Pipe2Call
    select: SelectCall
    pselect: PselectCall
    poll: PollCall
    ppoll: PpollCall
    epoll_create1: EpollCreate1Call
    epoll_ctl: EpollCtlCall
    epoll_wait: EpollWaitCall
    eventfd: EventfdCall
    inotify_init1: InotifyInit1Call
    inotify_add_watch: InotifyAddWatchCall
    inotify_rm_watch: InotifyRmWatchCall
    socket: SocketCall
    socketpair: SocketpairCall
    bind: BindCall
    listen: ListenCall
    accept: AcceptCall
    accept4: Accept4Call
    connect: ConnectCall
    shutdown: ShutdownCall
    getsockname: GetsocknameCall
    getpeername: GetpeernameCall
    send: SendCall
    sendto: SendtoCall
    recv: RecvCall
    recvfrom: RecvfromCall
    sockatmark: SockatmarkCall
    sendmsg: SendmsgCall
    recvmsg: RecvmsgCall
    getsockopt: GetsockoptCall
    setsockopt: SetsockoptCall
    ftok: FtokCall
    msgget: MsggetCall
    msgsnd: MsgsndCall
    msgrcv: MsgrcvCall
    msgctl: MsgctlCall
    semget: SemgetCall
    semop: SemopCall
    semtimedop: SemtimedopCall
    semctl: SemctlCall
    shmget: ShmgetCall
    shmat: ShmatCall
    shmdt: ShmdtCall
    shmctl: ShmctlCall
    mq_open: MqOpenCall
    mq_close: MqCloseCall
    mq_unlink: MqUnlinkCall
    mq_send: MqSendCall
    mq_receive: MqReceiveCall
    mq_timedsend: MqTimedsendCall
    mq_timedreceive: MqTimedreceiveCall
    mq_getattr: MqGetattrCall
    mq_setattr: MqSetattrCall
    mq_notify: MqNotifyCall
    shm_open: ShmOpenCall
    shm_unlink: ShmUnlinkCall
    mmap: MmapCall
    munmap: MunmapCall
    mremap: MremapCall
    brk: BrkCall
    mprotect: MprotectCall
    msync: MsyncCall
    madvise: MadviseCall
    mlock: MlockCall
    munlock: MunlockCall
    mlockall: MlockallCall
    munlockall: MunlockallCall
    memfd_create: MemfdCreateCall
    read_memory: ReadMemoryCall
    write_memory: WriteMemoryCall
    futex: FutexCall
    ioctl: IoctlCall
    posix_openpt: PosixOpenptCall
    unlockpt: UnlockptCall
    ptsname: PtsnameCall
    isatty: IsattyCall
    tcgetattr: TcgetattrCall
    tcsetattr: TcsetattrCall
    tcdrain: TcdrainCall
    tcflush: TcflushCall
    tcflow: TcflowCall
    tcsendbreak: TcsendbreakCall
    tcgetpgrp: TcgetpgrpCall
    tcsetpgrp: TcsetpgrpCall
    tcgetsid: TcgetsidCall
