/**
 * The one list of system calls, from which both the launcher's filter and Docker's seccomp profile
 * are made. A call that is not named here gives ENOSYS, as on an older kernel, so that C libraries
 * fall back. Names that an architecture, its headers or Docker's libseccomp do not know are passed
 * over.
 */

function names(text: string): readonly string[] {
  return text.trim().split(/\s+/);
}

const DESCRIPTORS = names(`
  open openat openat2 creat close close_range dup dup2 dup3 fcntl flock ioctl lseek
  read readv pread64 preadv preadv2 write writev pwrite64 pwritev pwritev2
  sendfile splice tee vmsplice copy_file_range truncate ftruncate fallocate
  fsync fdatasync sync_file_range fadvise64 readahead`);

const METADATA = names(`
  stat lstat fstat newfstatat statx statfs fstatfs access faccessat faccessat2 umask
  chmod fchmod fchmodat fchmodat2 chown fchown lchown fchownat utime utimes futimesat utimensat
  getxattr lgetxattr fgetxattr setxattr lsetxattr fsetxattr
  listxattr llistxattr flistxattr removexattr lremovexattr fremovexattr`);

const NAMES = names(`
  mkdir mkdirat rmdir rename renameat renameat2 link linkat symlink symlinkat readlink readlinkat
  unlink unlinkat mknod mknodat getdents getdents64 chdir fchdir getcwd chroot`);

const PROCESSES = names(`
  fork vfork execve execveat exit exit_group wait4 waitid getpid getppid gettid
  getpgid getpgrp setpgid getsid setsid getrlimit setrlimit prlimit64 getrusage times
  prctl arch_prctl personality set_tid_address set_robust_list get_robust_list rseq
  futex futex_waitv futex_wait futex_wake futex_requeue membarrier restart_syscall
  uname sysinfo getrandom getcpu`);

const SCHEDULING = names(`
  getpriority setpriority ioprio_get ioprio_set sched_yield sched_rr_get_interval
  sched_getscheduler sched_setscheduler sched_getparam sched_setparam sched_getattr sched_setattr
  sched_get_priority_min sched_get_priority_max sched_getaffinity sched_setaffinity`);

const CREDENTIALS = names(`
  getuid geteuid getresuid setuid setreuid setresuid setfsuid
  getgid getegid getresgid setgid setregid setresgid setfsgid getgroups setgroups capget capset`);

const SUPERVISION = names(`
  ptrace process_vm_readv process_vm_writev kcmp pidfd_open pidfd_getfd pidfd_send_signal
  seccomp landlock_create_ruleset landlock_add_rule landlock_restrict_self`);

const SIGNALS = names(`
  kill tkill tgkill rt_sigqueueinfo rt_tgsigqueueinfo rt_sigaction rt_sigprocmask rt_sigpending
  rt_sigsuspend rt_sigtimedwait rt_sigreturn sigaltstack pause signalfd signalfd4`);

const TIME = names(`
  time gettimeofday clock_gettime clock_getres nanosleep clock_nanosleep alarm getitimer setitimer
  timer_create timer_settime timer_gettime timer_getoverrun timer_delete
  timerfd_create timerfd_settime timerfd_gettime`);

const MULTIPLEXING = names(`
  pipe pipe2 select pselect6 poll ppoll eventfd eventfd2
  epoll_create epoll_create1 epoll_ctl epoll_wait epoll_pwait epoll_pwait2
  inotify_init inotify_init1 inotify_add_watch inotify_rm_watch`);

const SOCKETS = names(`
  bind listen accept accept4 connect shutdown getsockname getpeername getsockopt setsockopt
  sendto sendmsg sendmmsg recvfrom recvmsg recvmmsg`);

const IPC = names(`
  msgget msgsnd msgrcv msgctl semget semop semtimedop semctl shmget shmat shmdt shmctl
  mq_open mq_unlink mq_timedsend mq_timedreceive mq_notify mq_getsetattr`);

const MEMORY = names(`
  brk mmap munmap mremap mprotect msync madvise mincore remap_file_pages memfd_create mseal
  mlock mlock2 munlock mlockall munlockall pkey_alloc pkey_free pkey_mprotect map_shadow_stack`);

export const ALLOWED_CALLS: readonly string[] = [
  DESCRIPTORS,
  METADATA,
  NAMES,
  PROCESSES,
  SCHEDULING,
  CREDENTIALS,
  SUPERVISION,
  SIGNALS,
  TIME,
  MULTIPLEXING,
  SOCKETS,
  IPC,
  MEMORY,
].flat();

const CHANGE_THE_CONTAINER = names(`
  setns mount umount2 pivot_root open_tree move_mount mount_setattr fsopen fsconfig fsmount fspick
  sethostname setdomainname name_to_handle_at open_by_handle_at`);

const ACT_ON_THE_MACHINE = names(`
  acct settimeofday clock_settime clock_adjtime adjtimex swapon swapoff reboot syslog
  kexec_load kexec_file_load init_module finit_module delete_module quotactl quotactl_fd
  iopl ioperm vhangup fanotify_init fanotify_mark ustat sysfs
  mbind get_mempolicy set_mempolicy set_mempolicy_home_node migrate_pages move_pages`);

const WIDEN_THE_KERNEL_SURFACE = names(`
  add_key request_key keyctl bpf perf_event_open userfaultfd modify_ldt uselib
  io_uring_setup io_uring_enter io_uring_register`);

/** Kernel AIO draws on one pool for the whole machine. The C library's aio_* calls do not use it. */
const HOST_WIDE_RESOURCE_CALLS = names(`
  io_setup io_destroy io_submit io_cancel io_getevents io_pgetevents`);

/** These give EPERM. */
export const REFUSED_CALLS: readonly string[] = [
  CHANGE_THE_CONTAINER,
  ACT_ON_THE_MACHINE,
  WIDEN_THE_KERNEL_SURFACE,
  HOST_WIDE_RESOURCE_CALLS,
].flat();

/**
 * These give ENOSYS, as unknown calls do. clone3 is here because its flags sit in memory, where no
 * filter can see them. Docker 20.10 needs them named: it gives EPERM for a call that its profile
 * leaves out, unless that call is newer than all that the profile names.
 */
export const ABSENT_CALLS = names(`
  clone3 memfd_secret process_madvise process_mrelease cachestat statmount listmount
  lsm_get_self_attr lsm_set_self_attr lsm_list_modules set_thread_area get_thread_area
  _sysctl create_module get_kernel_syms query_module nfsservctl lookup_dcookie
  getpmsg putpmsg afs_syscall tuxcall security vserver epoll_ctl_old epoll_wait_old`);

/**
 * These return 0 and do nothing. All that a sandbox can write is in memory, so they would only
 * flush the host's disks.
 */
export const SKIPPED_CALLS: readonly string[] = ['sync'];

/** The same, but a negative first argument is left to the kernel, which gives EBADF. */
export const SKIPPED_DESCRIPTOR_CALLS: readonly string[] = ['syncfs'];

/** These give EPERM when their first argument has one of NAMESPACE_FLAGS. */
export const NAMESPACE_CALLS: readonly string[] = ['clone', 'unshare'];

/**
 * These give EAFNOSUPPORT unless their first argument is one of SOCKET_FAMILIES or AF_NETLINK, and
 * EPROTONOSUPPORT for a netlink protocol other than NETLINK_ROUTE. That one is how programs list
 * their interfaces. To change anything through it takes CAP_NET_ADMIN, which no guest has.
 */
export const SOCKET_CALLS: readonly string[] = ['socket', 'socketpair'];

/**
 * Whether the usual forms of a call get past this list, and so to a tracer's filter. The usual
 * `unshare` has a namespace flag.
 */
export function reachesTracer(call: string): boolean {
  return ALLOWED_CALLS.includes(call) || SOCKET_CALLS.includes(call) || call === 'clone';
}

// Docker's profile takes values, not names. The launcher's build checks each against the headers.

export const NAMESPACE_FLAGS = {
  CLONE_NEWTIME: 0x80,
  CLONE_NEWNS: 0x2_0000,
  CLONE_NEWCGROUP: 0x200_0000,
  CLONE_NEWUTS: 0x400_0000,
  CLONE_NEWIPC: 0x800_0000,
  CLONE_NEWUSER: 0x1000_0000,
  CLONE_NEWPID: 0x2000_0000,
  CLONE_NEWNET: 0x4000_0000,
} as const;

export const SOCKET_FAMILIES = { AF_UNIX: 1, AF_INET: 2, AF_INET6: 10 } as const;

export const NETLINK = { AF_NETLINK: 16, NETLINK_ROUTE: 0 } as const;

export const FILTER_ERRNOS = {
  EPERM: 1,
  ENOSYS: 38,
  EPROTONOSUPPORT: 93,
  EAFNOSUPPORT: 97,
} as const;
