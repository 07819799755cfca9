// Written by `npm run generate`. Do not edit.
import type { CallArgs } from '#sandbox';
import type { BytesValue, LongValue } from '#syscalls';

export interface SandboxSnapshotArgs { readonly path: BytesValue | null; readonly maxEntries: number | null; readonly depth?: number | null; readonly ignore?: ReadonlyArray<BytesValue> | null }
export interface SandboxHistoryArgs { readonly last: number | null }
export interface SandboxArgs { readonly id: string }
export interface SandboxesArgs { readonly labels?: ReadonlyArray<LabelInput> | null; readonly first?: number | null; readonly after?: string | null }
export interface AssignmentsArgs { readonly first: number | null; readonly after?: string | null }
export interface AssignmentArgs { readonly id: string }
export interface SubmissionArgs { readonly id: string; readonly view: SubmissionView }
export interface ScoreSubmissionArgs { readonly id: string; readonly assignment?: string | null; readonly adjustments?: ReadonlyArray<AdjustmentInput> | null; readonly view: SubmissionView }
export interface PublicationsArgs { readonly first: number | null; readonly after?: string | null; readonly name?: string | null }
export interface PublicationArgs { readonly id: string }
export interface CheckpointArgs { readonly id: string }
export interface CheckpointsArgs { readonly first: number | null; readonly after?: string | null }
export interface CompareCheckpointsArgs { readonly before: string; readonly after: string; readonly path: BytesValue | null; readonly maxEntries: number | null }
export interface CreateSandboxArgs { readonly input?: SandboxInput | null }
export interface ExtendSandboxArgs { readonly id: string; readonly ttlSeconds: number }
export interface DestroySandboxArgs { readonly id: string }
export interface WriteFilesArgs { readonly sandbox?: string | null; readonly files: ReadonlyArray<FileInput> }
export interface RemoveFileArgs { readonly sandbox?: string | null; readonly path: BytesValue; readonly recursive: boolean | null }
export interface RenameFileArgs { readonly sandbox?: string | null; readonly from: BytesValue; readonly to: BytesValue; readonly overwrite: boolean | null }
export interface BatchArgs { readonly sandbox?: string | null; readonly calls: ReadonlyArray<Readonly<Record<string, CallArgs>>>; readonly stopOnError: boolean | null }
export interface AwaitCallArgs { readonly sandbox?: string | null; readonly id: string; readonly waitMs: number | null }
export interface RunCommandArgs { readonly sandbox?: string | null; readonly command: CommandInput }
export interface StartCommandArgs { readonly sandbox?: string | null; readonly command: CommandInput; readonly trackChanges: boolean | null }
export interface SendInputArgs { readonly command: string; readonly data?: BytesValue | null; readonly close: boolean | null; readonly id?: string | null }
export interface SignalCommandArgs { readonly command: string; readonly signal: Signal; readonly scope: SignalScope | null }
export interface ResizeTerminalArgs { readonly command: string; readonly rows: number; readonly columns: number }
export interface AwaitCommandArgs { readonly command: string; readonly waitMs: number | null }
export interface StopSandboxArgs { readonly id: string }
export interface StartSandboxArgs { readonly id: string }
export interface CreatePreviewArgs { readonly sandbox?: string | null; readonly port: number }
export interface DeletePreviewArgs { readonly id: string }
export interface AwaitPortArgs { readonly sandbox?: string | null; readonly port: number; readonly waitMs: number | null }
export interface SetNetworkArgs { readonly sandbox?: string | null; readonly network?: NetworkInput | null }
export interface StepCommandArgs { readonly command: string; readonly tid?: number | null; readonly fail?: Errno | null; readonly until?: ReadonlyArray<string> | null; readonly waitMs?: number | null }
export interface AwaitStepArgs { readonly command: string; readonly waitMs?: number | null }
export interface CreateProcessArgs { readonly sandbox?: string | null; readonly as?: string | null; readonly uid?: number | null; readonly gid?: number | null; readonly groups?: ReadonlyArray<number> | null }
export interface InspectArgs { readonly sandbox?: string | null }
export interface CreateImageArgs { readonly sandbox?: string | null; readonly name: string }
export interface DeleteImageArgs { readonly name: string }
export interface CreateSandboxTokenArgs { readonly sandbox?: string | null; readonly ttlSeconds: number | null }
export interface StoreAssignmentArgs { readonly source?: BytesValue | null; readonly files?: ReadonlyArray<GradingFileInput> | null; readonly idempotencyKey?: string | null }
export interface GradingFingerprintArgs { readonly image?: string | null }
export interface DeleteAssignmentArgs { readonly id: string }
export interface SubmitArgs { readonly assignment: string; readonly name: string; readonly files: ReadonlyArray<GradingFileInput>; readonly idempotencyKey?: string | null; readonly view: SubmissionView }
export interface AwaitSubmissionArgs { readonly id: string; readonly waitMs: number | null; readonly view: SubmissionView }
export interface RetrySubmissionArgs { readonly id: string; readonly view: SubmissionView }
export interface DeleteSubmissionArgs { readonly id: string }
export interface PublishAssignmentArgs { readonly assignment: string; readonly name?: string | null; readonly students: ReadonlyArray<StudentInput>; readonly maxAttempts?: number | null }
export interface IssueStudentLinksArgs { readonly publication: string; readonly students: ReadonlyArray<string> }
export interface WithdrawStudentLinksArgs { readonly publication: string; readonly students: ReadonlyArray<string> }
export interface DeletePublicationArgs { readonly id: string }
export interface CreateCheckpointArgs { readonly sandbox?: string | null; readonly name?: string | null }
export interface RestoreCheckpointArgs { readonly sandbox?: string | null; readonly id: string }
export interface DeleteCheckpointArgs { readonly id: string }
export interface BatchResultSnapshotArgs { readonly path: BytesValue | null; readonly maxEntries: number | null }
export interface CallFinishedArgs { readonly sandbox: string; readonly id?: string | null }
export interface CommandOutputArgs { readonly command: string; readonly offset: LongValue | null; readonly tail?: LongValue | null }
export interface SandboxEndedArgs { readonly sandbox: string }
export interface AnySandboxEndedArgs { readonly labels?: ReadonlyArray<LabelInput> | null }
export interface FileChangesArgs { readonly sandbox: string; readonly path: BytesValue | null; readonly ignore?: ReadonlyArray<BytesValue> | null }
export interface SubmissionProgressArgs { readonly id: string; readonly view: SubmissionView }
export interface TenantTotalsArgs { readonly from?: string | null; readonly to?: string | null }
export interface AssignmentSubmissionsArgs { readonly first: number | null; readonly after?: string | null; readonly view: SubmissionView }
export interface PublicationStudentsArgs { readonly first: number | null; readonly after?: string | null }
export interface LabelInput { readonly key: string; readonly value: string }
export type SubmissionView = 'INSTRUCTOR' | 'STUDENT' | 'STUDENT_AFTER_DUE_DATE' | 'STUDENT_AFTER_PUBLISHED';
export interface AdjustmentInput { readonly points?: number | null; readonly score?: number | null; readonly due?: string | null; readonly submittedAt?: string | null; readonly reason?: string | null }
export interface SandboxInput { readonly image?: string | null; readonly uid: number | null; readonly gid: number | null; readonly files?: ReadonlyArray<FileInput> | null; readonly env?: ReadonlyArray<string> | null; readonly labels?: ReadonlyArray<LabelInput> | null; readonly writableRoot: boolean | null; readonly limits?: SandboxLimitsInput | null; readonly ttlSeconds: number | null; readonly idleSeconds?: number | null; readonly throwaway: boolean | null; readonly persist?: PersistInput | null; readonly network?: NetworkInput | null; readonly from?: string | null }
export interface FileInput { readonly path: BytesValue; readonly data: BytesValue; readonly mode?: string | null }
export interface CommandInput { readonly argv?: ReadonlyArray<string> | null; readonly shell?: string | null; readonly env?: ReadonlyArray<string> | null; readonly cwd?: BytesValue | null; readonly uid?: number | null; readonly gid?: number | null; readonly groups?: ReadonlyArray<number> | null; readonly stdin?: BytesValue | null; readonly tty: boolean | null; readonly terminal?: TerminalSizeInput | null; readonly limits?: CommandLimitsInput | null; readonly keepLatestOutput?: boolean | null; readonly trace: boolean | null; readonly findings: boolean | null; readonly faults?: ReadonlyArray<FaultInput> | null; readonly deny?: ReadonlyArray<string> | null; readonly spareShell: boolean | null; readonly stepping: boolean | null }
export type Signal = 'SIGHUP' | 'SIGINT' | 'SIGQUIT' | 'SIGILL' | 'SIGTRAP' | 'SIGABRT' | 'SIGBUS' | 'SIGFPE' | 'SIGKILL' | 'SIGUSR1' | 'SIGSEGV' | 'SIGUSR2' | 'SIGPIPE' | 'SIGALRM' | 'SIGTERM' | 'SIGSTKFLT' | 'SIGCHLD' | 'SIGCONT' | 'SIGSTOP' | 'SIGTSTP' | 'SIGTTIN' | 'SIGTTOU' | 'SIGURG' | 'SIGXCPU' | 'SIGXFSZ' | 'SIGVTALRM' | 'SIGPROF' | 'SIGWINCH' | 'SIGIO' | 'SIGPWR' | 'SIGSYS' | 'SIGCANCEL' | 'SIGSETXID' | 'SIGRTMIN' | 'SIGRTMIN_1' | 'SIGRTMIN_2' | 'SIGRTMIN_3' | 'SIGRTMIN_4' | 'SIGRTMIN_5' | 'SIGRTMIN_6' | 'SIGRTMIN_7' | 'SIGRTMIN_8' | 'SIGRTMIN_9' | 'SIGRTMIN_10' | 'SIGRTMIN_11' | 'SIGRTMIN_12' | 'SIGRTMIN_13' | 'SIGRTMIN_14' | 'SIGRTMIN_15' | 'SIGRTMIN_16' | 'SIGRTMIN_17' | 'SIGRTMIN_18' | 'SIGRTMIN_19' | 'SIGRTMIN_20' | 'SIGRTMIN_21' | 'SIGRTMIN_22' | 'SIGRTMIN_23' | 'SIGRTMIN_24' | 'SIGRTMIN_25' | 'SIGRTMIN_26' | 'SIGRTMIN_27' | 'SIGRTMIN_28' | 'SIGRTMIN_29' | 'SIGRTMAX';
export type SignalScope = 'PROCESS' | 'GROUP' | 'TREE';
export interface NetworkInput { readonly allow: ReadonlyArray<string> }
export type Errno = 'EPERM' | 'ENOENT' | 'ESRCH' | 'EINTR' | 'EIO' | 'ENXIO' | 'E2BIG' | 'ENOEXEC' | 'EBADF' | 'ECHILD' | 'EAGAIN' | 'ENOMEM' | 'EACCES' | 'EFAULT' | 'ENOTBLK' | 'EBUSY' | 'EEXIST' | 'EXDEV' | 'ENODEV' | 'ENOTDIR' | 'EISDIR' | 'EINVAL' | 'ENFILE' | 'EMFILE' | 'ENOTTY' | 'ETXTBSY' | 'EFBIG' | 'ENOSPC' | 'ESPIPE' | 'EROFS' | 'EMLINK' | 'EPIPE' | 'EDOM' | 'ERANGE' | 'EDEADLK' | 'ENAMETOOLONG' | 'ENOLCK' | 'ENOSYS' | 'ENOTEMPTY' | 'ELOOP' | 'ENOMSG' | 'EIDRM' | 'ECHRNG' | 'EL2NSYNC' | 'EL3HLT' | 'EL3RST' | 'ELNRNG' | 'EUNATCH' | 'ENOCSI' | 'EL2HLT' | 'EBADE' | 'EBADR' | 'EXFULL' | 'ENOANO' | 'EBADRQC' | 'EBADSLT' | 'EBFONT' | 'ENOSTR' | 'ENODATA' | 'ETIME' | 'ENOSR' | 'ENONET' | 'ENOPKG' | 'EREMOTE' | 'ENOLINK' | 'EADV' | 'ESRMNT' | 'ECOMM' | 'EPROTO' | 'EMULTIHOP' | 'EDOTDOT' | 'EBADMSG' | 'EOVERFLOW' | 'ENOTUNIQ' | 'EBADFD' | 'EREMCHG' | 'ELIBACC' | 'ELIBBAD' | 'ELIBSCN' | 'ELIBMAX' | 'ELIBEXEC' | 'EILSEQ' | 'ERESTART' | 'ESTRPIPE' | 'EUSERS' | 'ENOTSOCK' | 'EDESTADDRREQ' | 'EMSGSIZE' | 'EPROTOTYPE' | 'ENOPROTOOPT' | 'EPROTONOSUPPORT' | 'ESOCKTNOSUPPORT' | 'EOPNOTSUPP' | 'EPFNOSUPPORT' | 'EAFNOSUPPORT' | 'EADDRINUSE' | 'EADDRNOTAVAIL' | 'ENETDOWN' | 'ENETUNREACH' | 'ENETRESET' | 'ECONNABORTED' | 'ECONNRESET' | 'ENOBUFS' | 'EISCONN' | 'ENOTCONN' | 'ESHUTDOWN' | 'ETOOMANYREFS' | 'ETIMEDOUT' | 'ECONNREFUSED' | 'EHOSTDOWN' | 'EHOSTUNREACH' | 'EALREADY' | 'EINPROGRESS' | 'ESTALE' | 'EUCLEAN' | 'ENOTNAM' | 'ENAVAIL' | 'EISNAM' | 'EREMOTEIO' | 'EDQUOT' | 'ENOMEDIUM' | 'EMEDIUMTYPE' | 'ECANCELED' | 'ENOKEY' | 'EKEYEXPIRED' | 'EKEYREVOKED' | 'EKEYREJECTED' | 'EOWNERDEAD' | 'ENOTRECOVERABLE' | 'ERFKILL' | 'EHWPOISON';
export interface GradingFileInput { readonly path: string; readonly data: BytesValue; readonly mode?: string | null }
export interface StudentInput { readonly id: string; readonly name?: string | null; readonly email?: string | null }
export interface SandboxLimitsInput { readonly memoryMb?: number | null; readonly diskMb?: number | null; readonly processes?: number | null; readonly cpus?: number | null }
export interface PersistInput { readonly keepSeconds: number | null; readonly start?: ReadonlyArray<CommandInput> | null }
export interface TerminalSizeInput { readonly rows: number | null; readonly columns: number | null }
export interface CommandLimitsInput { readonly cpuMs?: number | null; readonly wallMs?: number | null; readonly outputBytes?: number | null; readonly tracedCalls?: number | null }
export interface FaultInput { readonly call: string; readonly fd?: number | null; readonly path?: string | null; readonly nth?: number | null; readonly errno?: Errno | null; readonly maxBytes?: number | null }
