// Written by `npm run generate`. Do not edit.
import type * as Types from './types.generated.js';
import type { CallOptions, Observed } from './values.js';

/** Every call of the catalog. */
export interface Calls {
  /** Opens a file, and perhaps makes it. Returns the lowest free descriptor. */
  open<Changes extends boolean = false>(
    args: Types.OpenCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Opens a file, with a relative path starting from a directory descriptor. */
  openat<Changes extends boolean = false>(
    args: Types.OpenatCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Makes or empties a file, and opens it for writing. */
  creat<Changes extends boolean = false>(
    args: Types.CreatCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Frees a descriptor, and drops the process's record locks on that file. */
  close<Changes extends boolean = false>(
    args: Types.CloseCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Closes every open descriptor in a range. */
  close_range<Changes extends boolean = false>(
    args: Types.CloseRangeCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Makes the lowest free descriptor share an open file description, offset included. */
  dup<Changes extends boolean = false>(
    args: Types.DupCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Copies a descriptor to a chosen number. Copying it to itself only checks it. */
  dup2<Changes extends boolean = false>(
    args: Types.Dup2Call,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Like dup2, but takes O_CLOEXEC and refuses two equal descriptors. */
  dup3<Changes extends boolean = false>(
    args: Types.Dup3Call,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Like openat, but can confine the path, and refuses flags or a mode that it has no use for. */
  openat2<Changes extends boolean = false>(
    args: Types.Openat2Call,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Reads from the current offset. Returns how many bytes, and 0 at the end. */
  read<Changes extends boolean = false>(
    args: Types.ReadCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.DataResult, Changes>>;

  /** Writes at the current offset. Returns how many bytes, which may be fewer than given. */
  write<Changes extends boolean = false>(
    args: Types.WriteCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Reads at a given offset. */
  pread<Changes extends boolean = false>(
    args: Types.PreadCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.DataResult, Changes>>;

  /** Writes at a given offset. With O_APPEND, Linux writes at the end all the same. */
  pwrite<Changes extends boolean = false>(
    args: Types.PwriteCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Reads into several buffers in one call. */
  readv<Changes extends boolean = false>(
    args: Types.ReadvCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.VectorResult, Changes>>;

  /** Writes several buffers in one call. */
  writev<Changes extends boolean = false>(
    args: Types.WritevCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Reads into several buffers at a given offset. */
  preadv<Changes extends boolean = false>(
    args: Types.PreadvCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.VectorResult, Changes>>;

  /** Writes several buffers at a given offset. */
  pwritev<Changes extends boolean = false>(
    args: Types.PwritevCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Moves an open file description's offset, and returns the new one. */
  lseek<Changes extends boolean = false>(
    args: Types.LseekCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Copies bytes from a file to any descriptor, inside the kernel. */
  sendfile<Changes extends boolean = false>(
    args: Types.SendfileCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.SendfileResult, Changes>>;

  /** Copies bytes between two regular files, inside the kernel. */
  copy_file_range<Changes extends boolean = false>(
    args: Types.CopyFileRangeCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.CopyFileRangeResult, Changes>>;

  /** Moves bytes into or out of a pipe, inside the kernel. A pipe takes no offset. */
  splice<Changes extends boolean = false>(
    args: Types.SpliceCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.CopyFileRangeResult, Changes>>;

  /** Copies bytes from one pipe to another, and leaves them in the first. */
  tee<Changes extends boolean = false>(
    args: Types.TeeCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Reads or changes a descriptor's flags, locks, owner and more, as `cmd` says. */
  fcntl<Changes extends boolean = false>(
    args: Types.FcntlCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.FcntlResult, Changes>>;

  /** Locks a whole file, on behalf of the open file description. */
  flock<Changes extends boolean = false>(
    args: Types.FlockCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Takes, tests or releases an exclusive record lock that starts at the current offset. */
  lockf<Changes extends boolean = false>(
    args: Types.LockfCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Waits until a file's data and metadata are stored. */
  fsync<Changes extends boolean = false>(
    args: Types.FsyncCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Waits until a file's data is stored, with only the metadata needed to read it. */
  fdatasync<Changes extends boolean = false>(
    args: Types.FdatasyncCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Waits until all changes are stored. A sandbox's files are in memory, so it returns at once. */
  sync<Changes extends boolean = false>(
    args?: Types.SyncCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Does the same as sync, for the file system that a file is on. */
  syncfs<Changes extends boolean = false>(
    args: Types.SyncfsCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Sets a file's size. */
  truncate<Changes extends boolean = false>(
    args: Types.TruncateCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Sets the size of an open file. */
  ftruncate<Changes extends boolean = false>(
    args: Types.FtruncateCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Reserves or frees the space under a range of a file. */
  fallocate<Changes extends boolean = false>(
    args: Types.FallocateCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Reserves the space under a range, growing the file if need be. */
  posix_fallocate<Changes extends boolean = false>(
    args: Types.PosixFallocateCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Tells the kernel how a file will be read. */
  posix_fadvise<Changes extends boolean = false>(
    args: Types.PosixFadviseCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Reads random bytes, as from /dev/urandom but with no descriptor. */
  getrandom<Changes extends boolean = false>(
    args: Types.GetrandomCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.DataResult, Changes>>;

  /** Gets a file's metadata, following symbolic links. */
  stat<Changes extends boolean = false>(
    args: Types.StatCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.StatResult, Changes>>;

  /** Like stat, but describes a symbolic link itself. */
  lstat<Changes extends boolean = false>(
    args: Types.LstatCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.StatResult, Changes>>;

  /** Gets the metadata of an open file. */
  fstat<Changes extends boolean = false>(
    args: Types.FstatCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.StatResult, Changes>>;

  /** Like stat, with a relative path starting from a directory descriptor. */
  fstatat<Changes extends boolean = false>(
    args: Types.FstatatCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.StatResult, Changes>>;

  /** Gets a file's metadata, with its birth time, mount and attributes. */
  statx<Changes extends boolean = false>(
    args: Types.StatxCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.StatxResult, Changes>>;

  /** Checks what the real user and group may do with a file. */
  access<Changes extends boolean = false>(
    args: Types.AccessCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** POSIX's name for faccessat2, which is the system call that it makes. */
  faccessat<Changes extends boolean = false>(
    args: Types.FaccessatCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Like access, from a directory descriptor and with options. */
  faccessat2<Changes extends boolean = false>(
    args: Types.Faccessat2Call,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Sets a file's permissions. */
  chmod<Changes extends boolean = false>(
    args: Types.ChmodCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Sets the permissions of an open file. */
  fchmod<Changes extends boolean = false>(
    args: Types.FchmodCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Like chmod, with a relative path starting from a directory descriptor. */
  fchmodat<Changes extends boolean = false>(
    args: Types.FchmodatCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Sets a file's owner and group, and clears its set-user-ID bit. */
  chown<Changes extends boolean = false>(
    args: Types.ChownCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Sets the owner and group of an open file. */
  fchown<Changes extends boolean = false>(
    args: Types.FchownCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Like chown, but acts on a symbolic link itself. */
  lchown<Changes extends boolean = false>(
    args: Types.LchownCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Like chown, with a relative path starting from a directory descriptor. */
  fchownat<Changes extends boolean = false>(
    args: Types.FchownatCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Sets the permissions that are withheld from new files. Returns the old mask. */
  umask<Changes extends boolean = false>(
    args: Types.UmaskCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.UmaskResult, Changes>>;

  /** Sets a file's times, to the second. */
  utime<Changes extends boolean = false>(
    args: Types.UtimeCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Sets a file's times, to the microsecond. Give both or neither. */
  utimes<Changes extends boolean = false>(
    args: Types.UtimesCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Sets a file's times, to the nanosecond. If only one is given, the other is kept. */
  utimensat<Changes extends boolean = false>(
    args: Types.UtimensatCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Like utimensat, for an open file. */
  futimens<Changes extends boolean = false>(
    args: Types.FutimensCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Gets the size, free space and mount flags of a file system. */
  statvfs<Changes extends boolean = false>(
    args: Types.StatvfsCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.StatvfsResult, Changes>>;

  /** Like statvfs, for an open file. */
  fstatvfs<Changes extends boolean = false>(
    args: Types.FstatvfsCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.StatvfsResult, Changes>>;

  /** Linux's own name for statvfs. */
  statfs<Changes extends boolean = false>(
    args: Types.StatfsCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.StatfsResult, Changes>>;

  /** Like statfs, for an open file. */
  fstatfs<Changes extends boolean = false>(
    args: Types.FstatfsCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.StatfsResult, Changes>>;

  /** Gets a limit that applies to a file. -1 with no errno means that none is fixed. */
  pathconf<Changes extends boolean = false>(
    args: Types.PathconfCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Like pathconf, for an open file. */
  fpathconf<Changes extends boolean = false>(
    args: Types.FpathconfCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Gets the value of an extended attribute. */
  getxattr<Changes extends boolean = false>(
    args: Types.GetxattrCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.DataResult, Changes>>;

  /** Like getxattr, but for a symbolic link itself, which can have no "user." attributes. */
  lgetxattr<Changes extends boolean = false>(
    args: Types.LgetxattrCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.DataResult, Changes>>;

  /** Like getxattr, for an open file. */
  fgetxattr<Changes extends boolean = false>(
    args: Types.FgetxattrCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.DataResult, Changes>>;

  /** Sets an extended attribute. tmpfs takes "user." ones from Linux 6.6 on. */
  setxattr<Changes extends boolean = false>(
    args: Types.SetxattrCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Like setxattr, but for a symbolic link itself, which can have no "user." attributes. */
  lsetxattr<Changes extends boolean = false>(
    args: Types.LsetxattrCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Like setxattr, for an open file. */
  fsetxattr<Changes extends boolean = false>(
    args: Types.FsetxattrCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Lists the names of a file's extended attributes. */
  listxattr<Changes extends boolean = false>(
    args: Types.ListxattrCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.ListxattrResult, Changes>>;

  /** Like listxattr, but for a symbolic link itself, which can have no "user." attributes. */
  llistxattr<Changes extends boolean = false>(
    args: Types.LlistxattrCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.ListxattrResult, Changes>>;

  /** Like listxattr, for an open file. */
  flistxattr<Changes extends boolean = false>(
    args: Types.FlistxattrCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.ListxattrResult, Changes>>;

  /** Removes an extended attribute. */
  removexattr<Changes extends boolean = false>(
    args: Types.RemovexattrCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Like removexattr, but for a symbolic link itself, which can have no "user." attributes. */
  lremovexattr<Changes extends boolean = false>(
    args: Types.LremovexattrCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Like removexattr, for an open file. */
  fremovexattr<Changes extends boolean = false>(
    args: Types.FremovexattrCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Makes a directory. */
  mkdir<Changes extends boolean = false>(
    args: Types.MkdirCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Like mkdir, with a relative path starting from a directory descriptor. */
  mkdirat<Changes extends boolean = false>(
    args: Types.MkdiratCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Removes an empty directory. */
  rmdir<Changes extends boolean = false>(
    args: Types.RmdirCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Reads the next entries of an open directory, "." and ".." among them. */
  getdents<Changes extends boolean = false>(
    args: Types.GetdentsCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.GetdentsResult, Changes>>;

  /** Sets the process's working directory. */
  chdir<Changes extends boolean = false>(
    args: Types.ChdirCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Like chdir, for an open directory. */
  fchdir<Changes extends boolean = false>(
    args: Types.FchdirCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Gets the path of the working directory. Returns its length with the NUL. */
  getcwd<Changes extends boolean = false>(
    args?: Types.GetcwdCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.DataResult, Changes>>;

  /** Sets the directory that "/" means to the process. Only root may. */
  chroot<Changes extends boolean = false>(
    args: Types.ChrootCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Gives a file a new name in one step, within one mount. */
  rename<Changes extends boolean = false>(
    args: Types.RenameCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Like rename, with relative paths starting from directory descriptors. */
  renameat<Changes extends boolean = false>(
    args: Types.RenameatCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Like renameat, but can refuse to replace, swap two names, or leave a whiteout. */
  renameat2<Changes extends boolean = false>(
    args: Types.Renameat2Call,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Gives a file one more name, within one mount. */
  link<Changes extends boolean = false>(
    args: Types.LinkCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Like link, with relative paths starting from directory descriptors. */
  linkat<Changes extends boolean = false>(
    args: Types.LinkatCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Makes a symbolic link. */
  symlink<Changes extends boolean = false>(
    args: Types.SymlinkCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Like symlink, with a relative path starting from a directory descriptor. */
  symlinkat<Changes extends boolean = false>(
    args: Types.SymlinkatCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Gets what a symbolic link says. */
  readlink<Changes extends boolean = false>(
    args: Types.ReadlinkCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.DataResult, Changes>>;

  /** Like readlink, with a relative path starting from a directory descriptor. */
  readlinkat<Changes extends boolean = false>(
    args: Types.ReadlinkatCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.DataResult, Changes>>;

  /** Removes a name. The file lasts while it has another, or is open. */
  unlink<Changes extends boolean = false>(
    args: Types.UnlinkCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Like unlink or rmdir, with a relative path starting from a directory descriptor. */
  unlinkat<Changes extends boolean = false>(
    args: Types.UnlinkatCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Makes a named pipe. */
  mkfifo<Changes extends boolean = false>(
    args: Types.MkfifoCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Like mkfifo, with a relative path starting from a directory descriptor. */
  mkfifoat<Changes extends boolean = false>(
    args: Types.MkfifoatCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Makes an empty file, a named pipe, a socket file or a device. */
  mknod<Changes extends boolean = false>(
    args: Types.MknodCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Like mknod, with a relative path starting from a directory descriptor. */
  mknodat<Changes extends boolean = false>(
    args: Types.MknodatCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Copies the process. Returns the child's pid, and the child takes calls too. */
  fork<Changes extends boolean = false>(
    args?: Types.ForkCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Runs a program in this process, which answers REPLACED and takes no more calls. */
  execve<Changes extends boolean = false>(
    args: Types.ExecveCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Like execve, with the default environment. */
  execv<Changes extends boolean = false>(
    args: Types.ExecvCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Like execv, but searches PATH, and gives a script with no #! line to /bin/sh. */
  execvp<Changes extends boolean = false>(
    args: Types.ExecvpCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Like execve, with a relative path starting from a directory descriptor. */
  execveat<Changes extends boolean = false>(
    args: Types.ExecveatCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Like execve, for a program that is already open. */
  fexecve<Changes extends boolean = false>(
    args: Types.FexecveCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Starts a program in a new child. `as` binds the child's pid. */
  posix_spawn<Changes extends boolean = false>(
    args: Types.PosixSpawnCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.SpawnResult, Changes>>;

  /** Ends the process, so it answers ENDED. It is a zombie until its parent waits. */
  _exit<Changes extends boolean = false>(
    args: Types.ExitCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Waits for any child to end, and removes its zombie. Returns its pid. */
  wait<Changes extends boolean = false>(
    args?: Types.WaitCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.WaitResult, Changes>>;

  /** Waits for a child to end, or if asked to stop or continue. Returns its pid. */
  waitpid<Changes extends boolean = false>(
    args?: Types.WaitpidCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.WaitResult, Changes>>;

  /** Waits for the chosen changes in a child, and reports one as its SIGCHLD would. */
  waitid<Changes extends boolean = false>(
    args?: Types.WaitidCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.SignalInfoResult, Changes>>;

  /** Like waitpid, and also reports what the child used. */
  wait4<Changes extends boolean = false>(
    args?: Types.Wait4Call,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.Wait4Result, Changes>>;

  /** Returns a descriptor for a process. It is readable once the process has ended, and waitid takes it. */
  pidfd_open<Changes extends boolean = false>(
    args: Types.PidfdOpenCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Like kill, but cannot hit another process that has since been given the same pid. */
  pidfd_send_signal<Changes extends boolean = false>(
    args: Types.PidfdSendSignalCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Copies a descriptor from a process that the caller may trace. Returns the copy, which closes at exec. */
  pidfd_getfd<Changes extends boolean = false>(
    args: Types.PidfdGetfdCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Returns the process's id. */
  getpid<Changes extends boolean = false>(
    args?: Types.GetpidCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Returns the thread's id. That of a process's first thread is the pid. */
  gettid<Changes extends boolean = false>(
    args?: Types.GettidCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Returns the parent's id, which is 1 once the parent has ended. */
  getppid<Changes extends boolean = false>(
    args?: Types.GetppidCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Returns the id of a process's group. */
  getpgid<Changes extends boolean = false>(
    args?: Types.GetpgidCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Returns the id of the caller's process group. */
  getpgrp<Changes extends boolean = false>(
    args?: Types.GetpgrpCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Moves the caller, or a child that has not run a program, to a group in its session. */
  setpgid<Changes extends boolean = false>(
    args?: Types.SetpgidCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Returns the id of a process's session. */
  getsid<Changes extends boolean = false>(
    args?: Types.GetsidCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Starts a session with no terminal. A group leader may not, so fork first. */
  setsid<Changes extends boolean = false>(
    args?: Types.SetsidCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Names the kernel and the machine. */
  uname<Changes extends boolean = false>(
    args?: Types.UnameCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.UnameResult, Changes>>;

  /** Gets or sets a property of the process. */
  prctl<Changes extends boolean = false>(
    args: Types.PrctlCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PrctlResult, Changes>>;

  /** Reads the process's limits on a resource. */
  getrlimit<Changes extends boolean = false>(
    args: Types.GetrlimitCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.RlimitResult, Changes>>;

  /** Sets the limits on a resource. In a sandbox not even root may raise a hard limit. */
  setrlimit<Changes extends boolean = false>(
    args: Types.SetrlimitCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Reads and sets the limits of any process that has the caller's user and group. */
  prlimit<Changes extends boolean = false>(
    args: Types.PrlimitCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PrlimitResult, Changes>>;

  /** Reports the processor time, memory and more that have been used. */
  getrusage<Changes extends boolean = false>(
    args?: Types.GetrusageCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.RusageResult, Changes>>;

  /** Reports processor time. Returns the clock ticks since an arbitrary moment. */
  times<Changes extends boolean = false>(
    args?: Types.TimesCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.TimesResult, Changes>>;

  /** Adds to the caller's nice value. Returns the new one. */
  nice<Changes extends boolean = false>(
    args: Types.NiceCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Returns the lowest nice value among some processes. It may be -1 with no errno. */
  getpriority<Changes extends boolean = false>(
    args?: Types.GetpriorityCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Sets the nice value of some processes. In a sandbox not even root may lower it. */
  setpriority<Changes extends boolean = false>(
    args: Types.SetpriorityCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Lets another process run first. */
  sched_yield<Changes extends boolean = false>(
    args?: Types.SchedYieldCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Returns a process's scheduling policy. */
  sched_getscheduler<Changes extends boolean = false>(
    args?: Types.SchedGetschedulerCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.SchedulerResult, Changes>>;

  /** Sets a process's scheduling policy and its priority. */
  sched_setscheduler<Changes extends boolean = false>(
    args: Types.SchedSetschedulerCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Reads a process's real-time priority. */
  sched_getparam<Changes extends boolean = false>(
    args?: Types.SchedGetparamCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.SchedParamResult, Changes>>;

  /** Sets a process's real-time priority, and keeps its policy. */
  sched_setparam<Changes extends boolean = false>(
    args?: Types.SchedSetparamCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Returns the lowest priority that a policy takes. */
  sched_get_priority_min<Changes extends boolean = false>(
    args: Types.SchedGetPriorityMinCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Returns the highest priority that a policy takes. */
  sched_get_priority_max<Changes extends boolean = false>(
    args: Types.SchedGetPriorityMaxCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Reads how long a process may run before another gets a turn. */
  sched_rr_get_interval<Changes extends boolean = false>(
    args?: Types.SchedRrGetIntervalCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.SchedIntervalResult, Changes>>;

  /** Lists the processors that a process may run on. Returns the bytes in the kernel's set. */
  sched_getaffinity<Changes extends boolean = false>(
    args?: Types.SchedGetaffinityCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.AffinityResult, Changes>>;

  /** Chooses the processors that a process may run on. The sandbox's limit still applies. */
  sched_setaffinity<Changes extends boolean = false>(
    args: Types.SchedSetaffinityCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Returns the real user: the one that the process runs on behalf of. */
  getuid<Changes extends boolean = false>(
    args?: Types.GetuidCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Returns the effective user: the one that permissions are checked for. */
  geteuid<Changes extends boolean = false>(
    args?: Types.GeteuidCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Reads the real, effective and saved user. */
  getresuid<Changes extends boolean = false>(
    args?: Types.GetresuidCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.IdsResult, Changes>>;

  /** For root, sets the real, effective and saved user. For others, only the effective one. */
  setuid<Changes extends boolean = false>(
    args: Types.SetuidCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Sets the effective user. All but root must choose the real or the saved one. */
  seteuid<Changes extends boolean = false>(
    args: Types.SeteuidCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Sets the real and effective user. Setting the real one also saves the effective one. */
  setreuid<Changes extends boolean = false>(
    args?: Types.SetreuidCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Sets the real, effective and saved user. All but root must choose among those three. */
  setresuid<Changes extends boolean = false>(
    args?: Types.SetresuidCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Returns the real group: the one that the process runs on behalf of. */
  getgid<Changes extends boolean = false>(
    args?: Types.GetgidCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Returns the effective group: the one that permissions are checked for. */
  getegid<Changes extends boolean = false>(
    args?: Types.GetegidCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Reads the real, effective and saved group. */
  getresgid<Changes extends boolean = false>(
    args?: Types.GetresgidCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.IdsResult, Changes>>;

  /** For root, sets the real, effective and saved group. For others, only the effective one. */
  setgid<Changes extends boolean = false>(
    args: Types.SetgidCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Sets the effective group. All but root must choose the real or the saved one. */
  setegid<Changes extends boolean = false>(
    args: Types.SetegidCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Sets the real and effective group. Setting the real one also saves the effective one. */
  setregid<Changes extends boolean = false>(
    args?: Types.SetregidCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Sets the real, effective and saved group. All but root must choose among those three. */
  setresgid<Changes extends boolean = false>(
    args?: Types.SetresgidCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Lists the supplementary groups. Returns how many there are. */
  getgroups<Changes extends boolean = false>(
    args?: Types.GetgroupsCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.GroupsResult, Changes>>;

  /** Replaces the supplementary groups. Only root may. */
  setgroups<Changes extends boolean = false>(
    args: Types.SetgroupsCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Sends a signal to a process, or to a group of them. */
  kill<Changes extends boolean = false>(
    args: Types.KillCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Sends a signal to every process in a group. */
  killpg<Changes extends boolean = false>(
    args: Types.KillpgCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Sends a signal to the caller. Unless it is blocked, it acts before the call returns. */
  raise<Changes extends boolean = false>(
    args?: Types.RaiseCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Sends a signal to one thread of a process, as pthread_kill does. */
  tgkill<Changes extends boolean = false>(
    args: Types.TgkillCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Sends a signal with a value. Real-time signals queue up, where others merge. */
  sigqueue<Changes extends boolean = false>(
    args: Types.SigqueueCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Sets or reads what a signal does. SIGKILL and SIGSTOP cannot be changed. */
  sigaction<Changes extends boolean = false>(
    args: Types.SigactionCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.SigactionResult, Changes>>;

  /** Gives handlers with SA_ONSTACK a stack of their own, so that they can run after an overflow. */
  sigaltstack<Changes extends boolean = false>(
    args?: Types.SigaltstackCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.SigaltstackResult, Changes>>;

  /** Changes which signals are blocked. A blocked signal stays pending until it is unblocked. */
  sigprocmask<Changes extends boolean = false>(
    args?: Types.SigprocmaskCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.SigprocmaskResult, Changes>>;

  /** Lists the blocked signals that are waiting to be delivered. */
  sigpending<Changes extends boolean = false>(
    args?: Types.SigpendingCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.SigpendingResult, Changes>>;

  /** Swaps the mask and sleeps, in one step, until a handler has run. Then it gives EINTR. */
  sigsuspend<Changes extends boolean = false>(
    args: Types.SigsuspendCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Sleeps until a handler has run, and then gives EINTR. */
  pause<Changes extends boolean = false>(
    args?: Types.PauseCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Waits for one of some signals, and takes it with no handler. Returns its number. */
  sigwaitinfo<Changes extends boolean = false>(
    args: Types.SigwaitinfoCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.SignalInfoResult, Changes>>;

  /** Like sigwaitinfo, but gives EAGAIN once the time is up. */
  sigtimedwait<Changes extends boolean = false>(
    args: Types.SigtimedwaitCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.SignalInfoResult, Changes>>;

  /** Makes a descriptor from which pending signals are read, 128 bytes for each. */
  signalfd<Changes extends boolean = false>(
    args: Types.SignalfdCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Has SIGALRM sent after a time. Returns the seconds that the last alarm had left. */
  alarm<Changes extends boolean = false>(
    args: Types.AlarmCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Reads how long an interval timer has left. */
  getitimer<Changes extends boolean = false>(
    args?: Types.GetitimerCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.ItimerResult, Changes>>;

  /** Starts or stops an interval timer. It lasts across exec, but a child starts with none. */
  setitimer<Changes extends boolean = false>(
    args: Types.SetitimerCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.ItimerSetResult, Changes>>;

  /** Returns the seconds since 1970. */
  time<Changes extends boolean = false>(
    args?: Types.TimeCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Reads the time since 1970, to the microsecond. */
  gettimeofday<Changes extends boolean = false>(
    args?: Types.GettimeofdayCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.TimeOfDayResult, Changes>>;

  /** Reads a clock. */
  clock_gettime<Changes extends boolean = false>(
    args?: Types.ClockGettimeCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.ClockResult, Changes>>;

  /** Reads the smallest step of a clock. */
  clock_getres<Changes extends boolean = false>(
    args?: Types.ClockGetresCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.ClockResolutionResult, Changes>>;

  /** Sleeps. A handler cuts it short with EINTR, even under SA_RESTART. */
  nanosleep<Changes extends boolean = false>(
    args: Types.NanosleepCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.SleepResult, Changes>>;

  /** Sleeps for a time, or until a time, on a chosen clock. */
  clock_nanosleep<Changes extends boolean = false>(
    args: Types.ClockNanosleepCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.SleepResult, Changes>>;

  /** Makes a timer, not yet running. `as` binds its id. A child does not inherit it. */
  timer_create<Changes extends boolean = false>(
    args?: Types.TimerCreateCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.TimerCreateResult, Changes>>;

  /** Starts or stops a timer. */
  timer_settime<Changes extends boolean = false>(
    args: Types.TimerSettimeCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.TimerSetResult, Changes>>;

  /** Reads how long a timer has left. */
  timer_gettime<Changes extends boolean = false>(
    args: Types.TimerGettimeCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.TimerResult, Changes>>;

  /** Returns how many more times a timer expired while its last signal was pending. */
  timer_getoverrun<Changes extends boolean = false>(
    args: Types.TimerGetoverrunCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Stops a timer and frees its id. */
  timer_delete<Changes extends boolean = false>(
    args: Types.TimerDeleteCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Makes a timer as a descriptor. A read gives the count of expiries, in 8 bytes. */
  timerfd_create<Changes extends boolean = false>(
    args?: Types.TimerfdCreateCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Starts or stops a timer descriptor. */
  timerfd_settime<Changes extends boolean = false>(
    args: Types.TimerfdSettimeCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.TimerSetResult, Changes>>;

  /** Reads how long a timer descriptor has left. */
  timerfd_gettime<Changes extends boolean = false>(
    args: Types.TimerfdGettimeCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.TimerResult, Changes>>;

  /** Makes a pipe. `as` binds NAME.0 to the end to read, and NAME.1 to the end to write. */
  pipe<Changes extends boolean = false>(
    args?: Types.PipeCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PairResult, Changes>>;

  /** Like pipe, with options for both ends. */
  pipe2<Changes extends boolean = false>(
    args?: Types.Pipe2Call,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PairResult, Changes>>;

  /** Waits until a descriptor in any of three sets is ready. Returns how many are. */
  select<Changes extends boolean = false>(
    args?: Types.SelectCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.SelectResult, Changes>>;

  /** Like select, and changes the signal mask for just as long as it waits. */
  pselect<Changes extends boolean = false>(
    args?: Types.PselectCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.SelectResult, Changes>>;

  /** Waits until any of the descriptors has an event. Returns how many have. */
  poll<Changes extends boolean = false>(
    args: Types.PollCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PollResult, Changes>>;

  /** Like poll, and changes the signal mask for just as long as it waits. */
  ppoll<Changes extends boolean = false>(
    args: Types.PpollCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PollResult, Changes>>;

  /** Makes an empty list of descriptors to watch, and returns a descriptor for it. */
  epoll_create1<Changes extends boolean = false>(
    args?: Types.EpollCreate1Call,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Adds a descriptor to an epoll's list, changes its entry, or removes it. */
  epoll_ctl<Changes extends boolean = false>(
    args: Types.EpollCtlCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Waits until a descriptor on an epoll's list is ready. Returns how many are. */
  epoll_wait<Changes extends boolean = false>(
    args: Types.EpollWaitCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.EpollWaitResult, Changes>>;

  /** Makes a counter behind a descriptor. A read of 8 bytes takes it, as `decoded.counter`. A write of 8 bytes, lowest first, adds to it: 1 is {base64: "AQAAAAAAAAA="}. */
  eventfd<Changes extends boolean = false>(
    args?: Types.EventfdCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Makes a queue of file events. read takes them from it, as `decoded.inotifyEvents`. */
  inotify_init1<Changes extends boolean = false>(
    args?: Types.InotifyInit1Call,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Watches a file, or the names in a directory. Returns the number of the watch. */
  inotify_add_watch<Changes extends boolean = false>(
    args: Types.InotifyAddWatchCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Ends a watch, which then reports IN_IGNORED. */
  inotify_rm_watch<Changes extends boolean = false>(
    args: Types.InotifyRmWatchCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Makes a socket with no address and no peer, and returns its descriptor. */
  socket<Changes extends boolean = false>(
    args: Types.SocketCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Makes two sockets that are connected to each other. `as` binds NAME.0 and NAME.1. */
  socketpair<Changes extends boolean = false>(
    args: Types.SocketpairCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PairResult, Changes>>;

  /** Gives a socket its own address. A path becomes a socket file, which outlasts it. */
  bind<Changes extends boolean = false>(
    args: Types.BindCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Lets a socket take connections, which queue until they are accepted. */
  listen<Changes extends boolean = false>(
    args: Types.ListenCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Takes the next connection from a listening socket, and returns a descriptor for it. */
  accept<Changes extends boolean = false>(
    args: Types.AcceptCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.SocketAddressResult, Changes>>;

  /** Like accept, with options for the new descriptor. */
  accept4<Changes extends boolean = false>(
    args: Types.Accept4Call,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.SocketAddressResult, Changes>>;

  /** Connects to a listening socket. For datagrams, it only fixes the peer. */
  connect<Changes extends boolean = false>(
    args: Types.ConnectCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Ends one or both directions of a connection, for every descriptor that shares it. */
  shutdown<Changes extends boolean = false>(
    args: Types.ShutdownCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Gives a socket's own address, such as the port that the kernel chose. */
  getsockname<Changes extends boolean = false>(
    args: Types.GetsocknameCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.SocketAddressResult, Changes>>;

  /** Gives the address that a socket is connected to. */
  getpeername<Changes extends boolean = false>(
    args: Types.GetpeernameCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.SocketAddressResult, Changes>>;

  /** Like write on a connected socket, with options. Returns how many bytes were taken. */
  send<Changes extends boolean = false>(
    args: Types.SendCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Sends a datagram to an address. */
  sendto<Changes extends boolean = false>(
    args: Types.SendtoCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Like read on a socket, with options. Returns 0 once the peer has stopped sending. */
  recv<Changes extends boolean = false>(
    args: Types.RecvCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.DataResult, Changes>>;

  /** Like recv, and gives the sender's address. */
  recvfrom<Changes extends boolean = false>(
    args: Types.RecvfromCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.RecvfromResult, Changes>>;

  /** Returns 1 if everything sent before the urgent byte has been read, and otherwise 0. */
  sockatmark<Changes extends boolean = false>(
    args: Types.SockatmarkCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Like sendto, and can pass descriptors and credentials along with the data. */
  sendmsg<Changes extends boolean = false>(
    args: Types.SendmsgCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Like recvfrom, and takes what came along with the data. `as` also binds the descriptors received, as NAME.0, NAME.1 and so on. */
  recvmsg<Changes extends boolean = false>(
    args: Types.RecvmsgCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.RecvmsgResult, Changes>>;

  /** Reads a socket option into that option's field, and into `value` too if it is an int. */
  getsockopt<Changes extends boolean = false>(
    args: Types.GetsockoptCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.GetsockoptResult, Changes>>;

  /** Sets a socket option, from that option's field or from `value`. */
  setsockopt<Changes extends boolean = false>(
    args: Types.SetsockoptCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Makes a System V key from a file's identity and a small number. */
  ftok<Changes extends boolean = false>(
    args: Types.FtokCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Finds or makes a System V message queue. Returns its id. */
  msgget<Changes extends boolean = false>(
    args: Types.MsggetCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Adds a message to a queue, waiting while it is full. */
  msgsnd<Changes extends boolean = false>(
    args: Types.MsgsndCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Takes a message from a queue, waiting for one. Returns the length of its text. */
  msgrcv<Changes extends boolean = false>(
    args: Types.MsgrcvCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.MsgrcvResult, Changes>>;

  /** Examines, changes or removes a message queue. Removal wakes its waiters with EIDRM. */
  msgctl<Changes extends boolean = false>(
    args: Types.MsgctlCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.MsgctlResult, Changes>>;

  /** Finds or makes a set of System V semaphores, which start at 0. Returns its id. */
  semget<Changes extends boolean = false>(
    args: Types.SemgetCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Changes semaphores, waiting until all the operations can be done at once. */
  semop<Changes extends boolean = false>(
    args: Types.SemopCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Like semop, but fails with EAGAIN once it has waited for a time. */
  semtimedop<Changes extends boolean = false>(
    args: Types.SemtimedopCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Reads or sets semaphores' values, or examines, changes or removes their set. */
  semctl<Changes extends boolean = false>(
    args: Types.SemctlCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.SemctlResult, Changes>>;

  /** Finds or makes a System V shared memory segment, full of zeros. Returns its id. */
  shmget<Changes extends boolean = false>(
    args: Types.ShmgetCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Maps a segment into the process. Returns its address, for readMemory and writeMemory. */
  shmat<Changes extends boolean = false>(
    args: Types.ShmatCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Unmaps a segment from the process. */
  shmdt<Changes extends boolean = false>(
    args: Types.ShmdtCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Examines, changes, locks or removes a shared memory segment. */
  shmctl<Changes extends boolean = false>(
    args: Types.ShmctlCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.ShmctlResult, Changes>>;

  /** Opens or makes a POSIX message queue. Returns a descriptor, which exec closes. */
  mq_open<Changes extends boolean = false>(
    args: Types.MqOpenCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Closes a queue's descriptor. The queue and its messages stay. */
  mq_close<Changes extends boolean = false>(
    args: Types.MqCloseCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Removes a queue's name. The queue lasts while it is open. */
  mq_unlink<Changes extends boolean = false>(
    args: Types.MqUnlinkCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Adds a message to a queue, waiting while it is full. */
  mq_send<Changes extends boolean = false>(
    args: Types.MqSendCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Takes the oldest message of the highest priority, waiting for one. Returns its length. */
  mq_receive<Changes extends boolean = false>(
    args: Types.MqReceiveCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.MqReceiveResult, Changes>>;

  /** Like mq_send, but fails with ETIMEDOUT if it is still waiting at a deadline. */
  mq_timedsend<Changes extends boolean = false>(
    args: Types.MqTimedsendCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Like mq_receive, but fails with ETIMEDOUT if it is still waiting at a deadline. */
  mq_timedreceive<Changes extends boolean = false>(
    args: Types.MqTimedreceiveCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.MqReceiveResult, Changes>>;

  /** Gets a queue's sizes, how many messages it holds, and whether this descriptor waits. */
  mq_getattr<Changes extends boolean = false>(
    args: Types.MqGetattrCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.MqGetattrResult, Changes>>;

  /** Sets or clears O_NONBLOCK on a queue's open description. */
  mq_setattr<Changes extends boolean = false>(
    args: Types.MqSetattrCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.MqSetattrResult, Changes>>;

  /** Asks to be told, once, when a message reaches the empty queue and nobody waits for it. */
  mq_notify<Changes extends boolean = false>(
    args: Types.MqNotifyCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Opens or makes a shared memory object: a file in /dev/shm, to size with ftruncate and then map. */
  shm_open<Changes extends boolean = false>(
    args: Types.ShmOpenCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Removes a shared memory object's name. It lasts while it is open or mapped. */
  shm_unlink<Changes extends boolean = false>(
    args: Types.ShmUnlinkCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Maps a file, or zeroed memory, into the process. Returns its address. */
  mmap<Changes extends boolean = false>(
    args: Types.MmapCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Removes whatever is mapped in a range. */
  munmap<Changes extends boolean = false>(
    args: Types.MunmapCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Grows, shrinks or moves a mapping, as realloc does for a large block. Returns its address. */
  mremap<Changes extends boolean = false>(
    args: Types.MremapCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Moves the end of the heap. This is the kernel's call: it returns the end, which is the old one if it refused. */
  brk<Changes extends boolean = false>(
    args?: Types.BrkCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Changes what may be done with a range of memory. */
  mprotect<Changes extends boolean = false>(
    args: Types.MprotectCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Writes a shared mapping's changes to its file's storage. */
  msync<Changes extends boolean = false>(
    args: Types.MsyncCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Says how a range of memory will be used, or has its pages dropped. */
  madvise<Changes extends boolean = false>(
    args: Types.MadviseCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Keeps a range in physical memory, within RLIMIT_MEMLOCK. */
  mlock<Changes extends boolean = false>(
    args: Types.MlockCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Lets a range be paged out again. */
  munlock<Changes extends boolean = false>(
    args: Types.MunlockCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Keeps the whole process in physical memory, within RLIMIT_MEMLOCK. */
  mlockall<Changes extends boolean = false>(
    args: Types.MlockallCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Unlocks all memory, and cancels MCL_FUTURE. */
  munlockall<Changes extends boolean = false>(
    args?: Types.MunlockallCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Makes an empty file that lives in memory and has no path. Returns a descriptor. */
  memfd_create<Changes extends boolean = false>(
    args: Types.MemfdCreateCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Reads the process's memory. Returns how many bytes, which stops short at a page that cannot be read. */
  readMemory<Changes extends boolean = false>(
    args: Types.ReadMemoryCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.DataResult, Changes>>;

  /** Writes to the process's memory. Returns how many bytes, which stops short at a page that cannot be written. */
  writeMemory<Changes extends boolean = false>(
    args: Types.WriteMemoryCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Sleeps on a word of memory, or wakes those who do. Between processes it needs MAP_SHARED. */
  futex<Changes extends boolean = false>(
    args: Types.FutexCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Makes a request of the device or object behind a descriptor. */
  ioctl<Changes extends boolean = false>(
    args: Types.IoctlCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.IoctlResult, Changes>>;

  /** Makes a pseudo-terminal. Returns its master: what is written there is typed at the slave. */
  posix_openpt<Changes extends boolean = false>(
    args?: Types.PosixOpenptCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Allows a pseudo-terminal's slave to be opened. Linux needs no grantpt. */
  unlockpt<Changes extends boolean = false>(
    args: Types.UnlockptCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Gets the path of a master's slave, and returns 0. ioctl's TIOCGPTPEER needs no path. */
  ptsname<Changes extends boolean = false>(
    args: Types.PtsnameCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PtsnameResult, Changes>>;

  /** Returns 1 for a terminal. Otherwise it returns 0, not -1, and sets errno. */
  isatty<Changes extends boolean = false>(
    args: Types.IsattyCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Gets a terminal's settings, in the form that tcsetattr takes. */
  tcgetattr<Changes extends boolean = false>(
    args: Types.TcgetattrCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.TermiosResult, Changes>>;

  /** Changes a terminal's settings. Unless all are given, it gets the current ones first. */
  tcsetattr<Changes extends boolean = false>(
    args: Types.TcsetattrCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Waits until all output has been sent. On a pseudo-terminal, it already has. */
  tcdrain<Changes extends boolean = false>(
    args: Types.TcdrainCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Drops what waits in a terminal. */
  tcflush<Changes extends boolean = false>(
    args: Types.TcflushCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Pauses or resumes a terminal's output or input. */
  tcflow<Changes extends boolean = false>(
    args: Types.TcflowCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Sends a break on a serial line. On a pseudo-terminal, it does nothing. */
  tcsendbreak<Changes extends boolean = false>(
    args: Types.TcsendbreakCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Returns a terminal's foreground process group. */
  tcgetpgrp<Changes extends boolean = false>(
    args: Types.TcgetpgrpCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Puts a process group in the foreground. A caller in the background gets SIGTTOU. */
  tcsetpgrp<Changes extends boolean = false>(
    args: Types.TcsetpgrpCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;

  /** Returns the session that a terminal controls. */
  tcgetsid<Changes extends boolean = false>(
    args: Types.TcgetsidCall,
    options?: CallOptions<Changes>,
  ): Promise<Observed<Types.PlainResult, Changes>>;
}

export type CallName = keyof Calls;

export interface CallArguments {
  open: Types.OpenCall;
  openat: Types.OpenatCall;
  creat: Types.CreatCall;
  close: Types.CloseCall;
  close_range: Types.CloseRangeCall;
  dup: Types.DupCall;
  dup2: Types.Dup2Call;
  dup3: Types.Dup3Call;
  openat2: Types.Openat2Call;
  read: Types.ReadCall;
  write: Types.WriteCall;
  pread: Types.PreadCall;
  pwrite: Types.PwriteCall;
  readv: Types.ReadvCall;
  writev: Types.WritevCall;
  preadv: Types.PreadvCall;
  pwritev: Types.PwritevCall;
  lseek: Types.LseekCall;
  sendfile: Types.SendfileCall;
  copy_file_range: Types.CopyFileRangeCall;
  splice: Types.SpliceCall;
  tee: Types.TeeCall;
  fcntl: Types.FcntlCall;
  flock: Types.FlockCall;
  lockf: Types.LockfCall;
  fsync: Types.FsyncCall;
  fdatasync: Types.FdatasyncCall;
  sync: Types.SyncCall;
  syncfs: Types.SyncfsCall;
  truncate: Types.TruncateCall;
  ftruncate: Types.FtruncateCall;
  fallocate: Types.FallocateCall;
  posix_fallocate: Types.PosixFallocateCall;
  posix_fadvise: Types.PosixFadviseCall;
  getrandom: Types.GetrandomCall;
  stat: Types.StatCall;
  lstat: Types.LstatCall;
  fstat: Types.FstatCall;
  fstatat: Types.FstatatCall;
  statx: Types.StatxCall;
  access: Types.AccessCall;
  faccessat: Types.FaccessatCall;
  faccessat2: Types.Faccessat2Call;
  chmod: Types.ChmodCall;
  fchmod: Types.FchmodCall;
  fchmodat: Types.FchmodatCall;
  chown: Types.ChownCall;
  fchown: Types.FchownCall;
  lchown: Types.LchownCall;
  fchownat: Types.FchownatCall;
  umask: Types.UmaskCall;
  utime: Types.UtimeCall;
  utimes: Types.UtimesCall;
  utimensat: Types.UtimensatCall;
  futimens: Types.FutimensCall;
  statvfs: Types.StatvfsCall;
  fstatvfs: Types.FstatvfsCall;
  statfs: Types.StatfsCall;
  fstatfs: Types.FstatfsCall;
  pathconf: Types.PathconfCall;
  fpathconf: Types.FpathconfCall;
  getxattr: Types.GetxattrCall;
  lgetxattr: Types.LgetxattrCall;
  fgetxattr: Types.FgetxattrCall;
  setxattr: Types.SetxattrCall;
  lsetxattr: Types.LsetxattrCall;
  fsetxattr: Types.FsetxattrCall;
  listxattr: Types.ListxattrCall;
  llistxattr: Types.LlistxattrCall;
  flistxattr: Types.FlistxattrCall;
  removexattr: Types.RemovexattrCall;
  lremovexattr: Types.LremovexattrCall;
  fremovexattr: Types.FremovexattrCall;
  mkdir: Types.MkdirCall;
  mkdirat: Types.MkdiratCall;
  rmdir: Types.RmdirCall;
  getdents: Types.GetdentsCall;
  chdir: Types.ChdirCall;
  fchdir: Types.FchdirCall;
  getcwd: Types.GetcwdCall;
  chroot: Types.ChrootCall;
  rename: Types.RenameCall;
  renameat: Types.RenameatCall;
  renameat2: Types.Renameat2Call;
  link: Types.LinkCall;
  linkat: Types.LinkatCall;
  symlink: Types.SymlinkCall;
  symlinkat: Types.SymlinkatCall;
  readlink: Types.ReadlinkCall;
  readlinkat: Types.ReadlinkatCall;
  unlink: Types.UnlinkCall;
  unlinkat: Types.UnlinkatCall;
  mkfifo: Types.MkfifoCall;
  mkfifoat: Types.MkfifoatCall;
  mknod: Types.MknodCall;
  mknodat: Types.MknodatCall;
  fork: Types.ForkCall;
  execve: Types.ExecveCall;
  execv: Types.ExecvCall;
  execvp: Types.ExecvpCall;
  execveat: Types.ExecveatCall;
  fexecve: Types.FexecveCall;
  posix_spawn: Types.PosixSpawnCall;
  _exit: Types.ExitCall;
  wait: Types.WaitCall;
  waitpid: Types.WaitpidCall;
  waitid: Types.WaitidCall;
  wait4: Types.Wait4Call;
  pidfd_open: Types.PidfdOpenCall;
  pidfd_send_signal: Types.PidfdSendSignalCall;
  pidfd_getfd: Types.PidfdGetfdCall;
  getpid: Types.GetpidCall;
  gettid: Types.GettidCall;
  getppid: Types.GetppidCall;
  getpgid: Types.GetpgidCall;
  getpgrp: Types.GetpgrpCall;
  setpgid: Types.SetpgidCall;
  getsid: Types.GetsidCall;
  setsid: Types.SetsidCall;
  uname: Types.UnameCall;
  prctl: Types.PrctlCall;
  getrlimit: Types.GetrlimitCall;
  setrlimit: Types.SetrlimitCall;
  prlimit: Types.PrlimitCall;
  getrusage: Types.GetrusageCall;
  times: Types.TimesCall;
  nice: Types.NiceCall;
  getpriority: Types.GetpriorityCall;
  setpriority: Types.SetpriorityCall;
  sched_yield: Types.SchedYieldCall;
  sched_getscheduler: Types.SchedGetschedulerCall;
  sched_setscheduler: Types.SchedSetschedulerCall;
  sched_getparam: Types.SchedGetparamCall;
  sched_setparam: Types.SchedSetparamCall;
  sched_get_priority_min: Types.SchedGetPriorityMinCall;
  sched_get_priority_max: Types.SchedGetPriorityMaxCall;
  sched_rr_get_interval: Types.SchedRrGetIntervalCall;
  sched_getaffinity: Types.SchedGetaffinityCall;
  sched_setaffinity: Types.SchedSetaffinityCall;
  getuid: Types.GetuidCall;
  geteuid: Types.GeteuidCall;
  getresuid: Types.GetresuidCall;
  setuid: Types.SetuidCall;
  seteuid: Types.SeteuidCall;
  setreuid: Types.SetreuidCall;
  setresuid: Types.SetresuidCall;
  getgid: Types.GetgidCall;
  getegid: Types.GetegidCall;
  getresgid: Types.GetresgidCall;
  setgid: Types.SetgidCall;
  setegid: Types.SetegidCall;
  setregid: Types.SetregidCall;
  setresgid: Types.SetresgidCall;
  getgroups: Types.GetgroupsCall;
  setgroups: Types.SetgroupsCall;
  kill: Types.KillCall;
  killpg: Types.KillpgCall;
  raise: Types.RaiseCall;
  tgkill: Types.TgkillCall;
  sigqueue: Types.SigqueueCall;
  sigaction: Types.SigactionCall;
  sigaltstack: Types.SigaltstackCall;
  sigprocmask: Types.SigprocmaskCall;
  sigpending: Types.SigpendingCall;
  sigsuspend: Types.SigsuspendCall;
  pause: Types.PauseCall;
  sigwaitinfo: Types.SigwaitinfoCall;
  sigtimedwait: Types.SigtimedwaitCall;
  signalfd: Types.SignalfdCall;
  alarm: Types.AlarmCall;
  getitimer: Types.GetitimerCall;
  setitimer: Types.SetitimerCall;
  time: Types.TimeCall;
  gettimeofday: Types.GettimeofdayCall;
  clock_gettime: Types.ClockGettimeCall;
  clock_getres: Types.ClockGetresCall;
  nanosleep: Types.NanosleepCall;
  clock_nanosleep: Types.ClockNanosleepCall;
  timer_create: Types.TimerCreateCall;
  timer_settime: Types.TimerSettimeCall;
  timer_gettime: Types.TimerGettimeCall;
  timer_getoverrun: Types.TimerGetoverrunCall;
  timer_delete: Types.TimerDeleteCall;
  timerfd_create: Types.TimerfdCreateCall;
  timerfd_settime: Types.TimerfdSettimeCall;
  timerfd_gettime: Types.TimerfdGettimeCall;
  pipe: Types.PipeCall;
  pipe2: Types.Pipe2Call;
  select: Types.SelectCall;
  pselect: Types.PselectCall;
  poll: Types.PollCall;
  ppoll: Types.PpollCall;
  epoll_create1: Types.EpollCreate1Call;
  epoll_ctl: Types.EpollCtlCall;
  epoll_wait: Types.EpollWaitCall;
  eventfd: Types.EventfdCall;
  inotify_init1: Types.InotifyInit1Call;
  inotify_add_watch: Types.InotifyAddWatchCall;
  inotify_rm_watch: Types.InotifyRmWatchCall;
  socket: Types.SocketCall;
  socketpair: Types.SocketpairCall;
  bind: Types.BindCall;
  listen: Types.ListenCall;
  accept: Types.AcceptCall;
  accept4: Types.Accept4Call;
  connect: Types.ConnectCall;
  shutdown: Types.ShutdownCall;
  getsockname: Types.GetsocknameCall;
  getpeername: Types.GetpeernameCall;
  send: Types.SendCall;
  sendto: Types.SendtoCall;
  recv: Types.RecvCall;
  recvfrom: Types.RecvfromCall;
  sockatmark: Types.SockatmarkCall;
  sendmsg: Types.SendmsgCall;
  recvmsg: Types.RecvmsgCall;
  getsockopt: Types.GetsockoptCall;
  setsockopt: Types.SetsockoptCall;
  ftok: Types.FtokCall;
  msgget: Types.MsggetCall;
  msgsnd: Types.MsgsndCall;
  msgrcv: Types.MsgrcvCall;
  msgctl: Types.MsgctlCall;
  semget: Types.SemgetCall;
  semop: Types.SemopCall;
  semtimedop: Types.SemtimedopCall;
  semctl: Types.SemctlCall;
  shmget: Types.ShmgetCall;
  shmat: Types.ShmatCall;
  shmdt: Types.ShmdtCall;
  shmctl: Types.ShmctlCall;
  mq_open: Types.MqOpenCall;
  mq_close: Types.MqCloseCall;
  mq_unlink: Types.MqUnlinkCall;
  mq_send: Types.MqSendCall;
  mq_receive: Types.MqReceiveCall;
  mq_timedsend: Types.MqTimedsendCall;
  mq_timedreceive: Types.MqTimedreceiveCall;
  mq_getattr: Types.MqGetattrCall;
  mq_setattr: Types.MqSetattrCall;
  mq_notify: Types.MqNotifyCall;
  shm_open: Types.ShmOpenCall;
  shm_unlink: Types.ShmUnlinkCall;
  mmap: Types.MmapCall;
  munmap: Types.MunmapCall;
  mremap: Types.MremapCall;
  brk: Types.BrkCall;
  mprotect: Types.MprotectCall;
  msync: Types.MsyncCall;
  madvise: Types.MadviseCall;
  mlock: Types.MlockCall;
  munlock: Types.MunlockCall;
  mlockall: Types.MlockallCall;
  munlockall: Types.MunlockallCall;
  memfd_create: Types.MemfdCreateCall;
  readMemory: Types.ReadMemoryCall;
  writeMemory: Types.WriteMemoryCall;
  futex: Types.FutexCall;
  ioctl: Types.IoctlCall;
  posix_openpt: Types.PosixOpenptCall;
  unlockpt: Types.UnlockptCall;
  ptsname: Types.PtsnameCall;
  isatty: Types.IsattyCall;
  tcgetattr: Types.TcgetattrCall;
  tcsetattr: Types.TcsetattrCall;
  tcdrain: Types.TcdrainCall;
  tcflush: Types.TcflushCall;
  tcflow: Types.TcflowCall;
  tcsendbreak: Types.TcsendbreakCall;
  tcgetpgrp: Types.TcgetpgrpCall;
  tcsetpgrp: Types.TcsetpgrpCall;
  tcgetsid: Types.TcgetsidCall;
}

export interface CallResults {
  open: Types.PlainResult;
  openat: Types.PlainResult;
  creat: Types.PlainResult;
  close: Types.PlainResult;
  close_range: Types.PlainResult;
  dup: Types.PlainResult;
  dup2: Types.PlainResult;
  dup3: Types.PlainResult;
  openat2: Types.PlainResult;
  read: Types.DataResult;
  write: Types.PlainResult;
  pread: Types.DataResult;
  pwrite: Types.PlainResult;
  readv: Types.VectorResult;
  writev: Types.PlainResult;
  preadv: Types.VectorResult;
  pwritev: Types.PlainResult;
  lseek: Types.PlainResult;
  sendfile: Types.SendfileResult;
  copy_file_range: Types.CopyFileRangeResult;
  splice: Types.CopyFileRangeResult;
  tee: Types.PlainResult;
  fcntl: Types.FcntlResult;
  flock: Types.PlainResult;
  lockf: Types.PlainResult;
  fsync: Types.PlainResult;
  fdatasync: Types.PlainResult;
  sync: Types.PlainResult;
  syncfs: Types.PlainResult;
  truncate: Types.PlainResult;
  ftruncate: Types.PlainResult;
  fallocate: Types.PlainResult;
  posix_fallocate: Types.PlainResult;
  posix_fadvise: Types.PlainResult;
  getrandom: Types.DataResult;
  stat: Types.StatResult;
  lstat: Types.StatResult;
  fstat: Types.StatResult;
  fstatat: Types.StatResult;
  statx: Types.StatxResult;
  access: Types.PlainResult;
  faccessat: Types.PlainResult;
  faccessat2: Types.PlainResult;
  chmod: Types.PlainResult;
  fchmod: Types.PlainResult;
  fchmodat: Types.PlainResult;
  chown: Types.PlainResult;
  fchown: Types.PlainResult;
  lchown: Types.PlainResult;
  fchownat: Types.PlainResult;
  umask: Types.UmaskResult;
  utime: Types.PlainResult;
  utimes: Types.PlainResult;
  utimensat: Types.PlainResult;
  futimens: Types.PlainResult;
  statvfs: Types.StatvfsResult;
  fstatvfs: Types.StatvfsResult;
  statfs: Types.StatfsResult;
  fstatfs: Types.StatfsResult;
  pathconf: Types.PlainResult;
  fpathconf: Types.PlainResult;
  getxattr: Types.DataResult;
  lgetxattr: Types.DataResult;
  fgetxattr: Types.DataResult;
  setxattr: Types.PlainResult;
  lsetxattr: Types.PlainResult;
  fsetxattr: Types.PlainResult;
  listxattr: Types.ListxattrResult;
  llistxattr: Types.ListxattrResult;
  flistxattr: Types.ListxattrResult;
  removexattr: Types.PlainResult;
  lremovexattr: Types.PlainResult;
  fremovexattr: Types.PlainResult;
  mkdir: Types.PlainResult;
  mkdirat: Types.PlainResult;
  rmdir: Types.PlainResult;
  getdents: Types.GetdentsResult;
  chdir: Types.PlainResult;
  fchdir: Types.PlainResult;
  getcwd: Types.DataResult;
  chroot: Types.PlainResult;
  rename: Types.PlainResult;
  renameat: Types.PlainResult;
  renameat2: Types.PlainResult;
  link: Types.PlainResult;
  linkat: Types.PlainResult;
  symlink: Types.PlainResult;
  symlinkat: Types.PlainResult;
  readlink: Types.DataResult;
  readlinkat: Types.DataResult;
  unlink: Types.PlainResult;
  unlinkat: Types.PlainResult;
  mkfifo: Types.PlainResult;
  mkfifoat: Types.PlainResult;
  mknod: Types.PlainResult;
  mknodat: Types.PlainResult;
  fork: Types.PlainResult;
  execve: Types.PlainResult;
  execv: Types.PlainResult;
  execvp: Types.PlainResult;
  execveat: Types.PlainResult;
  fexecve: Types.PlainResult;
  posix_spawn: Types.SpawnResult;
  _exit: Types.PlainResult;
  wait: Types.WaitResult;
  waitpid: Types.WaitResult;
  waitid: Types.SignalInfoResult;
  wait4: Types.Wait4Result;
  pidfd_open: Types.PlainResult;
  pidfd_send_signal: Types.PlainResult;
  pidfd_getfd: Types.PlainResult;
  getpid: Types.PlainResult;
  gettid: Types.PlainResult;
  getppid: Types.PlainResult;
  getpgid: Types.PlainResult;
  getpgrp: Types.PlainResult;
  setpgid: Types.PlainResult;
  getsid: Types.PlainResult;
  setsid: Types.PlainResult;
  uname: Types.UnameResult;
  prctl: Types.PrctlResult;
  getrlimit: Types.RlimitResult;
  setrlimit: Types.PlainResult;
  prlimit: Types.PrlimitResult;
  getrusage: Types.RusageResult;
  times: Types.TimesResult;
  nice: Types.PlainResult;
  getpriority: Types.PlainResult;
  setpriority: Types.PlainResult;
  sched_yield: Types.PlainResult;
  sched_getscheduler: Types.SchedulerResult;
  sched_setscheduler: Types.PlainResult;
  sched_getparam: Types.SchedParamResult;
  sched_setparam: Types.PlainResult;
  sched_get_priority_min: Types.PlainResult;
  sched_get_priority_max: Types.PlainResult;
  sched_rr_get_interval: Types.SchedIntervalResult;
  sched_getaffinity: Types.AffinityResult;
  sched_setaffinity: Types.PlainResult;
  getuid: Types.PlainResult;
  geteuid: Types.PlainResult;
  getresuid: Types.IdsResult;
  setuid: Types.PlainResult;
  seteuid: Types.PlainResult;
  setreuid: Types.PlainResult;
  setresuid: Types.PlainResult;
  getgid: Types.PlainResult;
  getegid: Types.PlainResult;
  getresgid: Types.IdsResult;
  setgid: Types.PlainResult;
  setegid: Types.PlainResult;
  setregid: Types.PlainResult;
  setresgid: Types.PlainResult;
  getgroups: Types.GroupsResult;
  setgroups: Types.PlainResult;
  kill: Types.PlainResult;
  killpg: Types.PlainResult;
  raise: Types.PlainResult;
  tgkill: Types.PlainResult;
  sigqueue: Types.PlainResult;
  sigaction: Types.SigactionResult;
  sigaltstack: Types.SigaltstackResult;
  sigprocmask: Types.SigprocmaskResult;
  sigpending: Types.SigpendingResult;
  sigsuspend: Types.PlainResult;
  pause: Types.PlainResult;
  sigwaitinfo: Types.SignalInfoResult;
  sigtimedwait: Types.SignalInfoResult;
  signalfd: Types.PlainResult;
  alarm: Types.PlainResult;
  getitimer: Types.ItimerResult;
  setitimer: Types.ItimerSetResult;
  time: Types.PlainResult;
  gettimeofday: Types.TimeOfDayResult;
  clock_gettime: Types.ClockResult;
  clock_getres: Types.ClockResolutionResult;
  nanosleep: Types.SleepResult;
  clock_nanosleep: Types.SleepResult;
  timer_create: Types.TimerCreateResult;
  timer_settime: Types.TimerSetResult;
  timer_gettime: Types.TimerResult;
  timer_getoverrun: Types.PlainResult;
  timer_delete: Types.PlainResult;
  timerfd_create: Types.PlainResult;
  timerfd_settime: Types.TimerSetResult;
  timerfd_gettime: Types.TimerResult;
  pipe: Types.PairResult;
  pipe2: Types.PairResult;
  select: Types.SelectResult;
  pselect: Types.SelectResult;
  poll: Types.PollResult;
  ppoll: Types.PollResult;
  epoll_create1: Types.PlainResult;
  epoll_ctl: Types.PlainResult;
  epoll_wait: Types.EpollWaitResult;
  eventfd: Types.PlainResult;
  inotify_init1: Types.PlainResult;
  inotify_add_watch: Types.PlainResult;
  inotify_rm_watch: Types.PlainResult;
  socket: Types.PlainResult;
  socketpair: Types.PairResult;
  bind: Types.PlainResult;
  listen: Types.PlainResult;
  accept: Types.SocketAddressResult;
  accept4: Types.SocketAddressResult;
  connect: Types.PlainResult;
  shutdown: Types.PlainResult;
  getsockname: Types.SocketAddressResult;
  getpeername: Types.SocketAddressResult;
  send: Types.PlainResult;
  sendto: Types.PlainResult;
  recv: Types.DataResult;
  recvfrom: Types.RecvfromResult;
  sockatmark: Types.PlainResult;
  sendmsg: Types.PlainResult;
  recvmsg: Types.RecvmsgResult;
  getsockopt: Types.GetsockoptResult;
  setsockopt: Types.PlainResult;
  ftok: Types.PlainResult;
  msgget: Types.PlainResult;
  msgsnd: Types.PlainResult;
  msgrcv: Types.MsgrcvResult;
  msgctl: Types.MsgctlResult;
  semget: Types.PlainResult;
  semop: Types.PlainResult;
  semtimedop: Types.PlainResult;
  semctl: Types.SemctlResult;
  shmget: Types.PlainResult;
  shmat: Types.PlainResult;
  shmdt: Types.PlainResult;
  shmctl: Types.ShmctlResult;
  mq_open: Types.PlainResult;
  mq_close: Types.PlainResult;
  mq_unlink: Types.PlainResult;
  mq_send: Types.PlainResult;
  mq_receive: Types.MqReceiveResult;
  mq_timedsend: Types.PlainResult;
  mq_timedreceive: Types.MqReceiveResult;
  mq_getattr: Types.MqGetattrResult;
  mq_setattr: Types.MqSetattrResult;
  mq_notify: Types.PlainResult;
  shm_open: Types.PlainResult;
  shm_unlink: Types.PlainResult;
  mmap: Types.PlainResult;
  munmap: Types.PlainResult;
  mremap: Types.PlainResult;
  brk: Types.PlainResult;
  mprotect: Types.PlainResult;
  msync: Types.PlainResult;
  madvise: Types.PlainResult;
  mlock: Types.PlainResult;
  munlock: Types.PlainResult;
  mlockall: Types.PlainResult;
  munlockall: Types.PlainResult;
  memfd_create: Types.PlainResult;
  readMemory: Types.DataResult;
  writeMemory: Types.PlainResult;
  futex: Types.PlainResult;
  ioctl: Types.IoctlResult;
  posix_openpt: Types.PlainResult;
  unlockpt: Types.PlainResult;
  ptsname: Types.PtsnameResult;
  isatty: Types.PlainResult;
  tcgetattr: Types.TermiosResult;
  tcsetattr: Types.PlainResult;
  tcdrain: Types.PlainResult;
  tcflush: Types.PlainResult;
  tcflow: Types.PlainResult;
  tcsendbreak: Types.PlainResult;
  tcgetpgrp: Types.PlainResult;
  tcsetpgrp: Types.PlainResult;
  tcgetsid: Types.PlainResult;
}
