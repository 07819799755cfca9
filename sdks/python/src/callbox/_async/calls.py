# Generated from the schema by `npm run generate`. Do not edit.
# ruff: noqa: E501, E701, E702, I001, RUF022, RUF100
# fmt: off
from __future__ import annotations
from collections.abc import Sequence
from typing import TYPE_CHECKING
from .. import enums as e, types as t
from ..values import Bytes, CallOptions, Flags, Handle, Pointer
from .caller import AsyncCaller
if TYPE_CHECKING:
    from typing_extensions import Unpack

class AsyncCalls(AsyncCaller):
    """A method for each system call. An errno is in the result, and is not raised."""

    async def open(self, path: Bytes | Pointer, flags: Flags[e.OpenFlag] | None = None, mode: int | None = None, *, extra_bits: int | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Opens a file, and perhaps makes it. Returns the lowest free descriptor.

        Args:
            path: The file to open.
            flags: One access mode, and any options. Left out: "O_RDONLY".
            extra_bits: Raw bits to OR into `flags`, for values that have no name here.
            mode: The permissions of a new file, before the umask. Left out: 0o666.
        """
        return await self._call("open", t.PlainResult, locals())

    async def openat(self, *, dir_fd: Handle | None = None, path: Bytes | Pointer, flags: Flags[e.OpenFlag] | None = None, extra_bits: int | None = None, mode: int | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Opens a file, with a relative path starting from a directory descriptor.

        Args:
            dir_fd: The folder that a relative path starts from. Left out: "AT_FDCWD".
            path: The file to open.
            flags: One access mode, and any options. Left out: "O_RDONLY".
            extra_bits: Raw bits to OR into `flags`, for values that have no name here.
            mode: The permissions of a new file, before the umask. Left out: 0o666.
        """
        return await self._call("openat", t.PlainResult, locals())

    async def creat(self, path: Bytes | Pointer, mode: int | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Makes or empties a file, and opens it for writing.

        Args:
            path: The file.
            mode: The permissions of a new file, before the umask. Left out: 0o666.
        """
        return await self._call("creat", t.PlainResult, locals())

    async def close(self, fd: Handle, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Frees a descriptor, and drops the process's record locks on that file.

        Args:
            fd: The descriptor to close.
        """
        return await self._call("close", t.PlainResult, locals())

    async def close_range(self, first: Handle, last: Handle | None = None, flags: Flags[e.CloseRangeFlag] | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Closes every open descriptor in a range.

        Args:
            first: The lowest descriptor.
            last: The highest. -1 is the highest there can be. Left out: -1.
            flags: Options.
        """
        return await self._call("close_range", t.PlainResult, locals())

    async def dup(self, fd: Handle, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Makes the lowest free descriptor share an open file description, offset included.

        Args:
            fd: The descriptor to copy.
        """
        return await self._call("dup", t.PlainResult, locals())

    async def dup2(self, old_fd: Handle, new_fd: Handle, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Copies a descriptor to a chosen number. Copying it to itself only checks it.

        Args:
            old_fd: The descriptor to copy.
            new_fd: The number of the copy. Whatever was open there is closed.
        """
        return await self._call("dup2", t.PlainResult, locals())

    async def dup3(self, old_fd: Handle, new_fd: Handle, flags: Flags[e.OpenFlag] | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Like dup2, but takes O_CLOEXEC and refuses two equal descriptors.

        Args:
            old_fd: The descriptor to copy.
            new_fd: The number of the copy. Whatever was open there is closed.
            flags: O_CLOEXEC, or none.
        """
        return await self._call("dup3", t.PlainResult, locals())

    async def openat2(self, *, dir_fd: Handle | None = None, path: Bytes | Pointer, flags: Flags[e.OpenFlag] | None = None, extra_bits: int | None = None, mode: int | None = None, resolve: Flags[e.ResolveFlag] | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Like openat, but can confine the path, and refuses flags or a mode that it has no use for.

        Args:
            dir_fd: The folder that a relative path starts from. Left out: "AT_FDCWD".
            path: The file to open.
            flags: One access mode, and any options. Left out: "O_RDONLY".
            extra_bits: Raw bits to OR into `flags`, for values that have no name here.
            mode: The permissions of a new file, before the umask. Left out: 0666 if the flags may make one, and else 0.
            resolve: Where the path may lead.
        """
        return await self._call("openat2", t.PlainResult, locals())

    async def read(self, fd: Handle, count: int, **call_options: Unpack[CallOptions]) -> t.DataResult:
        """Reads from the current offset. Returns how many bytes, and 0 at the end.

        Args:
            fd: A descriptor open for reading.
            count: The most bytes to read.
        """
        return await self._call("read", t.DataResult, locals())

    async def write(self, fd: Handle, data: Bytes | Pointer, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Writes at the current offset. Returns how many bytes, which may be fewer than given.

        Args:
            fd: A descriptor open for writing.
            data: The bytes to write.
        """
        return await self._call("write", t.PlainResult, locals())

    async def pread(self, fd: Handle, count: int, offset: int, **call_options: Unpack[CallOptions]) -> t.DataResult:
        """Reads at a given offset.

        Args:
            fd: A descriptor open for reading.
            count: The most bytes to read.
            offset: Where in the file. The descriptor's own offset stays put.
        """
        return await self._call("pread", t.DataResult, locals())

    async def pwrite(self, fd: Handle, data: Bytes | Pointer, offset: int, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Writes at a given offset. With O_APPEND, Linux writes at the end all the same.

        Args:
            fd: A descriptor open for writing.
            data: The bytes to write.
            offset: Where in the file. The descriptor's own offset stays put.
        """
        return await self._call("pwrite", t.PlainResult, locals())

    async def readv(self, fd: Handle, counts: Sequence[int], **call_options: Unpack[CallOptions]) -> t.VectorResult:
        """Reads into several buffers in one call.

        Args:
            fd: A descriptor open for reading.
            counts: The size of each buffer. They are filled in order.
        """
        return await self._call("readv", t.VectorResult, locals())

    async def writev(self, fd: Handle, buffers: Sequence[Bytes | Pointer], **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Writes several buffers in one call.

        Args:
            fd: A descriptor open for writing.
            buffers: The pieces, written in order as one.
        """
        return await self._call("writev", t.PlainResult, locals())

    async def preadv(self, fd: Handle, counts: Sequence[int], offset: int, flags: Flags[e.TransferFlag] | None = None, **call_options: Unpack[CallOptions]) -> t.VectorResult:
        """Reads into several buffers at a given offset.

        Args:
            fd: A descriptor open for reading.
            counts: The size of each buffer. They are filled in order.
            offset: Where in the file. The descriptor's own offset stays put.
            flags: If given, the call is made as preadv2 or pwritev2.
        """
        return await self._call("preadv", t.VectorResult, locals())

    async def pwritev(self, fd: Handle, buffers: Sequence[Bytes | Pointer], offset: int, flags: Flags[e.TransferFlag] | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Writes several buffers at a given offset.

        Args:
            fd: A descriptor open for writing.
            buffers: The pieces, written in order as one.
            offset: Where in the file. The descriptor's own offset stays put.
            flags: If given, the call is made as preadv2 or pwritev2.
        """
        return await self._call("pwritev", t.PlainResult, locals())

    async def lseek(self, fd: Handle, offset: int, whence: e.Whence | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Moves an open file description's offset, and returns the new one.

        Args:
            fd: The descriptor.
            offset: How far.
            whence: From where. Left out: "SEEK_SET".
        """
        return await self._call("lseek", t.PlainResult, locals())

    async def sendfile(self, out_fd: Handle, in_fd: Handle, *, offset: int | None = None, count: int, **call_options: Unpack[CallOptions]) -> t.SendfileResult:
        """Copies bytes from a file to any descriptor, inside the kernel.

        Args:
            out_fd: The descriptor to write to.
            in_fd: The descriptor to read from.
            offset: Where to start. Left out: the descriptor's own offset, which then moves.
            count: The most bytes to copy.
        """
        return await self._call("sendfile", t.SendfileResult, locals())

    async def copy_file_range(self, in_fd: Handle, *, in_offset: int | None = None, out_fd: Handle, out_offset: int | None = None, length: int, extra_bits: int | None = None, **call_options: Unpack[CallOptions]) -> t.CopyFileRangeResult:
        """Copies bytes between two regular files, inside the kernel.

        Args:
            in_fd: The descriptor to read from.
            in_offset: Where to start. Left out: the descriptor's own offset, which then moves.
            out_fd: The descriptor to write to.
            out_offset: Where to start. Left out: the descriptor's own offset, which then moves.
            length: The most bytes to copy.
            extra_bits: The flags argument. Linux defines none, and refuses all but 0. Left out: 0.
        """
        return await self._call("copy_file_range", t.CopyFileRangeResult, locals())

    async def splice(self, in_fd: Handle, *, in_offset: int | None = None, out_fd: Handle, out_offset: int | None = None, length: int, flags: Flags[e.SpliceFlag] | None = None, **call_options: Unpack[CallOptions]) -> t.CopyFileRangeResult:
        """Moves bytes into or out of a pipe, inside the kernel. A pipe takes no offset.

        Args:
            in_fd: The descriptor to read from.
            in_offset: Where to start. Left out: the descriptor's own offset, which then moves.
            out_fd: The descriptor to write to.
            out_offset: Where to start. Left out: the descriptor's own offset, which then moves.
            length: The most bytes to copy.
            flags: Options.
        """
        return await self._call("splice", t.CopyFileRangeResult, locals())

    async def tee(self, in_fd: Handle, out_fd: Handle, length: int, flags: Flags[e.SpliceFlag] | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Copies bytes from one pipe to another, and leaves them in the first.

        Args:
            in_fd: The descriptor to read from.
            out_fd: The descriptor to write to.
            length: The most bytes to copy.
            flags: Options.
        """
        return await self._call("tee", t.PlainResult, locals())

    async def fcntl(self, fd: Handle, cmd: e.FcntlCommand, arg: int | None = None, flags: Flags[e.OpenFlag] | None = None, lock: t.LockInput | None = None, pid: Handle | None = None, owner: t.FileOwnerInput | None = None, signal: e.Signal | None = None, lease: e.LockType | None = None, events: Flags[e.DirectoryEvent] | None = None, seals: Flags[e.Seal] | None = None, hint: e.WriteHint | None = None, **call_options: Unpack[CallOptions]) -> t.FcntlResult:
        """Reads or changes a descriptor's flags, locks, owner and more, as `cmd` says.

        Args:
            fd: The descriptor.
            cmd: What to do. Each command says which further argument it takes.
            arg: The argument as a plain number. Left out: 0.
            flags: For F_SETFL and F_SETFD.
            lock: For the lock commands.
            pid: For F_SETOWN, where the pid has a name.
            owner: For F_SETOWN_EX.
            signal: For F_SETSIG.
            lease: For F_SETLEASE.
            events: For F_NOTIFY.
            seals: For F_ADD_SEALS.
            hint: For F_SET_RW_HINT.
        """
        return await self._call("fcntl", t.FcntlResult, locals())

    async def flock(self, fd: Handle, operation: Flags[e.FlockOperation], **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Locks a whole file, on behalf of the open file description.

        Args:
            fd: The file.
            operation: One operation, perhaps with LOCK_NB.
        """
        return await self._call("flock", t.PlainResult, locals())

    async def lockf(self, fd: Handle, cmd: e.LockfCommand, length: int | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Takes, tests or releases an exclusive record lock that starts at the current offset.

        Args:
            fd: The file. To be locked, it must be open for writing.
            cmd: What to do.
            length: How many bytes. 0 is all that follow; below 0, those before. Left out: 0.
        """
        return await self._call("lockf", t.PlainResult, locals())

    async def fsync(self, fd: Handle, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Waits until a file's data and metadata are stored.

        Args:
            fd: The file.
        """
        return await self._call("fsync", t.PlainResult, locals())

    async def fdatasync(self, fd: Handle, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Waits until a file's data is stored, with only the metadata needed to read it.

        Args:
            fd: The file.
        """
        return await self._call("fdatasync", t.PlainResult, locals())

    async def sync(self, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Waits until all changes are stored. A sandbox's files are in memory, so it returns at once."""
        return await self._call("sync", t.PlainResult, locals())

    async def syncfs(self, fd: Handle, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Does the same as sync, for the file system that a file is on.

        Args:
            fd: Any file on it.
        """
        return await self._call("syncfs", t.PlainResult, locals())

    async def truncate(self, path: Bytes | Pointer, length: int, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Sets a file's size.

        Args:
            path: The file.
            length: The new size. Growing leaves a hole.
        """
        return await self._call("truncate", t.PlainResult, locals())

    async def ftruncate(self, fd: Handle, length: int, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Sets the size of an open file.

        Args:
            fd: The file, open for writing.
            length: The new size. Growing leaves a hole.
        """
        return await self._call("ftruncate", t.PlainResult, locals())

    async def fallocate(self, fd: Handle, *, flags: Flags[e.FallocateFlag] | None = None, offset: int | None = None, length: int, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Reserves or frees the space under a range of a file.

        Args:
            fd: The file, open for writing.
            flags: C's `mode`. Left out: reserve and grow.
            offset: Where the range starts. Left out: 0.
            length: How long it is.
        """
        return await self._call("fallocate", t.PlainResult, locals())

    async def posix_fallocate(self, fd: Handle, *, offset: int | None = None, length: int, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Reserves the space under a range, growing the file if need be.

        Args:
            fd: The file, open for writing.
            offset: Where the range starts. Left out: 0.
            length: How long it is.
        """
        return await self._call("posix_fallocate", t.PlainResult, locals())

    async def posix_fadvise(self, fd: Handle, *, offset: int | None = None, length: int | None = None, advice: e.FileAdvice, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Tells the kernel how a file will be read.

        Args:
            fd: The file.
            offset: Where the range starts. Left out: 0.
            length: How long it is. 0 reaches the end. Left out: 0.
            advice: The advice.
        """
        return await self._call("posix_fadvise", t.PlainResult, locals())

    async def getrandom(self, count: int, flags: Flags[e.RandomFlag] | None = None, **call_options: Unpack[CallOptions]) -> t.DataResult:
        """Reads random bytes, as from /dev/urandom but with no descriptor.

        Args:
            count: How many bytes.
            flags: Options.
        """
        return await self._call("getrandom", t.DataResult, locals())

    async def stat(self, path: Bytes | Pointer, **call_options: Unpack[CallOptions]) -> t.StatResult:
        """Gets a file's metadata, following symbolic links.

        Args:
            path: The file.
        """
        return await self._call("stat", t.StatResult, locals())

    async def lstat(self, path: Bytes | Pointer, **call_options: Unpack[CallOptions]) -> t.StatResult:
        """Like stat, but describes a symbolic link itself.

        Args:
            path: The file.
        """
        return await self._call("lstat", t.StatResult, locals())

    async def fstat(self, fd: Handle, **call_options: Unpack[CallOptions]) -> t.StatResult:
        """Gets the metadata of an open file.

        Args:
            fd: The file.
        """
        return await self._call("fstat", t.StatResult, locals())

    async def fstatat(self, *, dir_fd: Handle | None = None, path: Bytes | Pointer, flags: Flags[e.AtFlag] | None = None, **call_options: Unpack[CallOptions]) -> t.StatResult:
        """Like stat, with a relative path starting from a directory descriptor.

        Args:
            dir_fd: The folder that a relative path starts from. Left out: "AT_FDCWD".
            path: The file.
            flags: AT_SYMLINK_NOFOLLOW, AT_EMPTY_PATH or AT_NO_AUTOMOUNT.
        """
        return await self._call("fstatat", t.StatResult, locals())

    async def statx(self, *, dir_fd: Handle | None = None, path: Bytes | Pointer, flags: Flags[e.AtFlag] | None = None, mask: Flags[e.StatxField] | None = None, extra_bits: int | None = None, **call_options: Unpack[CallOptions]) -> t.StatxResult:
        """Gets a file's metadata, with its birth time, mount and attributes.

        Args:
            dir_fd: The folder that a relative path starts from. Left out: "AT_FDCWD".
            path: The file.
            flags: Those of fstatat, and one of the AT_STATX ones.
            mask: The fields wanted. Left out: "STATX_BASIC_STATS" | "STATX_BTIME".
            extra_bits: Raw bits to OR into `mask`, for values that have no name here.
        """
        return await self._call("statx", t.StatxResult, locals())

    async def access(self, path: Bytes | Pointer, mode: Flags[e.AccessMode], *, extra_bits: int | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Checks what the real user and group may do with a file.

        Args:
            path: The file.
            mode: All of these must be allowed.
            extra_bits: Raw bits to OR into `mode`, for values that have no name here.
        """
        return await self._call("access", t.PlainResult, locals())

    async def faccessat(self, *, dir_fd: Handle | None = None, path: Bytes | Pointer, mode: Flags[e.AccessMode], extra_bits: int | None = None, flags: Flags[e.AtFlag] | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """POSIX's name for faccessat2, which is the system call that it makes.

        Args:
            dir_fd: The folder that a relative path starts from. Left out: "AT_FDCWD".
            path: The file.
            mode: All of these must be allowed.
            extra_bits: Raw bits to OR into `mode`, for values that have no name here.
            flags: AT_EACCESS, AT_SYMLINK_NOFOLLOW or AT_EMPTY_PATH.
        """
        return await self._call("faccessat", t.PlainResult, locals())

    async def faccessat2(self, *, dir_fd: Handle | None = None, path: Bytes | Pointer, mode: Flags[e.AccessMode], extra_bits: int | None = None, flags: Flags[e.AtFlag] | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Like access, from a directory descriptor and with options.

        Args:
            dir_fd: The folder that a relative path starts from. Left out: "AT_FDCWD".
            path: The file.
            mode: All of these must be allowed.
            extra_bits: Raw bits to OR into `mode`, for values that have no name here.
            flags: AT_EACCESS, AT_SYMLINK_NOFOLLOW or AT_EMPTY_PATH.
        """
        return await self._call("faccessat2", t.PlainResult, locals())

    async def chmod(self, path: Bytes | Pointer, mode: int, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Sets a file's permissions.

        Args:
            path: The file.
            mode: The new permissions. The umask does not apply.
        """
        return await self._call("chmod", t.PlainResult, locals())

    async def fchmod(self, fd: Handle, mode: int, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Sets the permissions of an open file.

        Args:
            fd: The file.
            mode: The new permissions. The umask does not apply.
        """
        return await self._call("fchmod", t.PlainResult, locals())

    async def fchmodat(self, *, dir_fd: Handle | None = None, path: Bytes | Pointer, mode: int, flags: Flags[e.AtFlag] | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Like chmod, with a relative path starting from a directory descriptor.

        Args:
            dir_fd: The folder that a relative path starts from. Left out: "AT_FDCWD".
            path: The file.
            mode: The new permissions. The umask does not apply.
            flags: AT_SYMLINK_NOFOLLOW: fail with EOPNOTSUPP for a link, which has no mode.
        """
        return await self._call("fchmodat", t.PlainResult, locals())

    async def chown(self, path: Bytes | Pointer, uid: int | None = None, gid: int | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Sets a file's owner and group, and clears its set-user-ID bit.

        Args:
            path: The file.
            uid: The new owner. -1 keeps it. Left out: -1.
            gid: The new group. -1 keeps it. Left out: -1.
        """
        return await self._call("chown", t.PlainResult, locals())

    async def fchown(self, fd: Handle, uid: int | None = None, gid: int | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Sets the owner and group of an open file.

        Args:
            fd: The file.
            uid: The new owner. -1 keeps it. Left out: -1.
            gid: The new group. -1 keeps it. Left out: -1.
        """
        return await self._call("fchown", t.PlainResult, locals())

    async def lchown(self, path: Bytes | Pointer, uid: int | None = None, gid: int | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Like chown, but acts on a symbolic link itself.

        Args:
            path: The file.
            uid: The new owner. -1 keeps it. Left out: -1.
            gid: The new group. -1 keeps it. Left out: -1.
        """
        return await self._call("lchown", t.PlainResult, locals())

    async def fchownat(self, *, dir_fd: Handle | None = None, path: Bytes | Pointer, uid: int | None = None, gid: int | None = None, flags: Flags[e.AtFlag] | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Like chown, with a relative path starting from a directory descriptor.

        Args:
            dir_fd: The folder that a relative path starts from. Left out: "AT_FDCWD".
            path: The file.
            uid: The new owner. -1 keeps it. Left out: -1.
            gid: The new group. -1 keeps it. Left out: -1.
            flags: AT_SYMLINK_NOFOLLOW or AT_EMPTY_PATH.
        """
        return await self._call("fchownat", t.PlainResult, locals())

    async def umask(self, mask: int, **call_options: Unpack[CallOptions]) -> t.UmaskResult:
        """Sets the permissions that are withheld from new files. Returns the old mask.

        Args:
            mask: The bits to withhold.
        """
        return await self._call("umask", t.UmaskResult, locals())

    async def utime(self, path: Bytes | Pointer, times: t.UtimbufInput | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Sets a file's times, to the second.

        Args:
            path: The file.
            times: Left out: both become now.
        """
        return await self._call("utime", t.PlainResult, locals())

    async def utimes(self, path: Bytes | Pointer, atime: t.TimevalInput | None = None, mtime: t.TimevalInput | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Sets a file's times, to the microsecond. Give both or neither.

        Args:
            path: The file.
            atime: The new access time. With neither time given, both become now.
            mtime: The new modification time.
        """
        return await self._call("utimes", t.PlainResult, locals())

    async def utimensat(self, *, dir_fd: Handle | None = None, path: Bytes | Pointer, atime: t.FileTimeInput | None = None, mtime: t.FileTimeInput | None = None, flags: Flags[e.AtFlag] | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Sets a file's times, to the nanosecond. If only one is given, the other is kept.

        Args:
            dir_fd: The folder that a relative path starts from. Left out: "AT_FDCWD".
            path: The file.
            atime: The new access time. With neither time given, both become now.
            mtime: The new modification time.
            flags: AT_SYMLINK_NOFOLLOW or AT_EMPTY_PATH.
        """
        return await self._call("utimensat", t.PlainResult, locals())

    async def futimens(self, fd: Handle, atime: t.FileTimeInput | None = None, mtime: t.FileTimeInput | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Like utimensat, for an open file.

        Args:
            fd: The file.
            atime: The new access time. With neither time given, both become now.
            mtime: The new modification time.
        """
        return await self._call("futimens", t.PlainResult, locals())

    async def statvfs(self, path: Bytes | Pointer, **call_options: Unpack[CallOptions]) -> t.StatvfsResult:
        """Gets the size, free space and mount flags of a file system.

        Args:
            path: Any file on the file system.
        """
        return await self._call("statvfs", t.StatvfsResult, locals())

    async def fstatvfs(self, fd: Handle, **call_options: Unpack[CallOptions]) -> t.StatvfsResult:
        """Like statvfs, for an open file.

        Args:
            fd: Any open file on the file system.
        """
        return await self._call("fstatvfs", t.StatvfsResult, locals())

    async def statfs(self, path: Bytes | Pointer, **call_options: Unpack[CallOptions]) -> t.StatfsResult:
        """Linux's own name for statvfs.

        Args:
            path: Any file on the file system.
        """
        return await self._call("statfs", t.StatfsResult, locals())

    async def fstatfs(self, fd: Handle, **call_options: Unpack[CallOptions]) -> t.StatfsResult:
        """Like statfs, for an open file.

        Args:
            fd: Any open file on the file system.
        """
        return await self._call("fstatfs", t.StatfsResult, locals())

    async def pathconf(self, path: Bytes | Pointer, name: e.PathVariable, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Gets a limit that applies to a file. -1 with no errno means that none is fixed.

        Args:
            path: Any file on the file system.
            name: What to look up.
        """
        return await self._call("pathconf", t.PlainResult, locals())

    async def fpathconf(self, fd: Handle, name: e.PathVariable, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Like pathconf, for an open file.

        Args:
            fd: Any open file on the file system.
            name: What to look up.
        """
        return await self._call("fpathconf", t.PlainResult, locals())

    async def getxattr(self, path: Bytes | Pointer, name: Bytes | Pointer, size: int | None = None, **call_options: Unpack[CallOptions]) -> t.DataResult:
        """Gets the value of an extended attribute.

        Args:
            path: The file.
            name: With its namespace, as in "user.colour".
            size: The most bytes to get. 0 only asks how many there are. Left out: 65536.
        """
        return await self._call("getxattr", t.DataResult, locals())

    async def lgetxattr(self, path: Bytes | Pointer, name: Bytes | Pointer, size: int | None = None, **call_options: Unpack[CallOptions]) -> t.DataResult:
        """Like getxattr, but for a symbolic link itself, which can have no "user." attributes.

        Args:
            path: The file or link.
            name: With its namespace, as in "user.colour".
            size: The most bytes to get. 0 only asks how many there are. Left out: 65536.
        """
        return await self._call("lgetxattr", t.DataResult, locals())

    async def fgetxattr(self, fd: Handle, name: Bytes | Pointer, size: int | None = None, **call_options: Unpack[CallOptions]) -> t.DataResult:
        """Like getxattr, for an open file.

        Args:
            fd: The file.
            name: With its namespace, as in "user.colour".
            size: The most bytes to get. 0 only asks how many there are. Left out: 65536.
        """
        return await self._call("fgetxattr", t.DataResult, locals())

    async def setxattr(self, path: Bytes | Pointer, name: Bytes | Pointer, value: Bytes | Pointer, flags: Flags[e.XattrFlag] | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Sets an extended attribute. tmpfs takes "user." ones from Linux 6.6 on.

        Args:
            path: The file.
            name: With its namespace, as in "user.colour".
            value: Its value.
            flags: A condition.
        """
        return await self._call("setxattr", t.PlainResult, locals())

    async def lsetxattr(self, path: Bytes | Pointer, name: Bytes | Pointer, value: Bytes | Pointer, flags: Flags[e.XattrFlag] | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Like setxattr, but for a symbolic link itself, which can have no "user." attributes.

        Args:
            path: The file or link.
            name: With its namespace, as in "user.colour".
            value: Its value.
            flags: A condition.
        """
        return await self._call("lsetxattr", t.PlainResult, locals())

    async def fsetxattr(self, fd: Handle, name: Bytes | Pointer, value: Bytes | Pointer, flags: Flags[e.XattrFlag] | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Like setxattr, for an open file.

        Args:
            fd: The file.
            name: With its namespace, as in "user.colour".
            value: Its value.
            flags: A condition.
        """
        return await self._call("fsetxattr", t.PlainResult, locals())

    async def listxattr(self, path: Bytes | Pointer, size: int | None = None, **call_options: Unpack[CallOptions]) -> t.ListxattrResult:
        """Lists the names of a file's extended attributes.

        Args:
            path: The file.
            size: The most bytes to get. 0 only asks how many there are. Left out: 65536.
        """
        return await self._call("listxattr", t.ListxattrResult, locals())

    async def llistxattr(self, path: Bytes | Pointer, size: int | None = None, **call_options: Unpack[CallOptions]) -> t.ListxattrResult:
        """Like listxattr, but for a symbolic link itself, which can have no "user." attributes.

        Args:
            path: The file or link.
            size: The most bytes to get. 0 only asks how many there are. Left out: 65536.
        """
        return await self._call("llistxattr", t.ListxattrResult, locals())

    async def flistxattr(self, fd: Handle, size: int | None = None, **call_options: Unpack[CallOptions]) -> t.ListxattrResult:
        """Like listxattr, for an open file.

        Args:
            fd: The file.
            size: The most bytes to get. 0 only asks how many there are. Left out: 65536.
        """
        return await self._call("flistxattr", t.ListxattrResult, locals())

    async def removexattr(self, path: Bytes | Pointer, name: Bytes | Pointer, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Removes an extended attribute.

        Args:
            path: The file.
            name: With its namespace, as in "user.colour".
        """
        return await self._call("removexattr", t.PlainResult, locals())

    async def lremovexattr(self, path: Bytes | Pointer, name: Bytes | Pointer, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Like removexattr, but for a symbolic link itself, which can have no "user." attributes.

        Args:
            path: The file or link.
            name: With its namespace, as in "user.colour".
        """
        return await self._call("lremovexattr", t.PlainResult, locals())

    async def fremovexattr(self, fd: Handle, name: Bytes | Pointer, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Like removexattr, for an open file.

        Args:
            fd: The file.
            name: With its namespace, as in "user.colour".
        """
        return await self._call("fremovexattr", t.PlainResult, locals())

    async def mkdir(self, path: Bytes | Pointer, mode: int | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Makes a directory.

        Args:
            path: Its name.
            mode: Its permissions, before the umask. Left out: 0o777.
        """
        return await self._call("mkdir", t.PlainResult, locals())

    async def mkdirat(self, *, dir_fd: Handle | None = None, path: Bytes | Pointer, mode: int | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Like mkdir, with a relative path starting from a directory descriptor.

        Args:
            dir_fd: The folder that a relative path starts from. Left out: "AT_FDCWD".
            path: Its name.
            mode: Its permissions, before the umask. Left out: 0o777.
        """
        return await self._call("mkdirat", t.PlainResult, locals())

    async def rmdir(self, path: Bytes | Pointer, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Removes an empty directory.

        Args:
            path: The directory.
        """
        return await self._call("rmdir", t.PlainResult, locals())

    async def getdents(self, fd: Handle, count: int | None = None, **call_options: Unpack[CallOptions]) -> t.GetdentsResult:
        """Reads the next entries of an open directory, "." and ".." among them.

        Args:
            fd: The directory.
            count: The size of the buffer, in bytes. Left out: 32768.
        """
        return await self._call("getdents", t.GetdentsResult, locals())

    async def chdir(self, path: Bytes | Pointer, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Sets the process's working directory.

        Args:
            path: The directory.
        """
        return await self._call("chdir", t.PlainResult, locals())

    async def fchdir(self, fd: Handle, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Like chdir, for an open directory.

        Args:
            fd: The directory.
        """
        return await self._call("fchdir", t.PlainResult, locals())

    async def getcwd(self, size: int | None = None, **call_options: Unpack[CallOptions]) -> t.DataResult:
        """Gets the path of the working directory. Returns its length with the NUL.

        Args:
            size: The size of the buffer. ERANGE if the path and its NUL need more. Left out: 4096.
        """
        return await self._call("getcwd", t.DataResult, locals())

    async def chroot(self, path: Bytes | Pointer, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Sets the directory that "/" means to the process. Only root may.

        Args:
            path: The directory.
        """
        return await self._call("chroot", t.PlainResult, locals())

    async def rename(self, old_path: Bytes | Pointer, new_path: Bytes | Pointer, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Gives a file a new name in one step, within one mount.

        Args:
            old_path: The name to change.
            new_path: The new name. A file that has it is replaced.
        """
        return await self._call("rename", t.PlainResult, locals())

    async def renameat(self, *, old_dir_fd: Handle | None = None, old_path: Bytes | Pointer, new_dir_fd: Handle | None = None, new_path: Bytes | Pointer, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Like rename, with relative paths starting from directory descriptors.

        Args:
            old_dir_fd: The folder that a relative path starts from. Left out: "AT_FDCWD".
            old_path: The name to change.
            new_dir_fd: The folder that a relative path starts from. Left out: "AT_FDCWD".
            new_path: The new name. A file that has it is replaced.
        """
        return await self._call("renameat", t.PlainResult, locals())

    async def renameat2(self, *, old_dir_fd: Handle | None = None, old_path: Bytes | Pointer, new_dir_fd: Handle | None = None, new_path: Bytes | Pointer, flags: Flags[e.RenameFlag] | None = None, extra_bits: int | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Like renameat, but can refuse to replace, swap two names, or leave a whiteout.

        Args:
            old_dir_fd: The folder that a relative path starts from. Left out: "AT_FDCWD".
            old_path: The name to change.
            new_dir_fd: The folder that a relative path starts from. Left out: "AT_FDCWD".
            new_path: The new name. A file that has it is replaced.
            flags: Options.
            extra_bits: Raw bits to OR into `flags`, for values that have no name here.
        """
        return await self._call("renameat2", t.PlainResult, locals())

    async def link(self, old_path: Bytes | Pointer, new_path: Bytes | Pointer, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Gives a file one more name, within one mount.

        Args:
            old_path: The file.
            new_path: The new name.
        """
        return await self._call("link", t.PlainResult, locals())

    async def linkat(self, *, old_dir_fd: Handle | None = None, old_path: Bytes | Pointer, new_dir_fd: Handle | None = None, new_path: Bytes | Pointer, flags: Flags[e.AtFlag] | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Like link, with relative paths starting from directory descriptors.

        Args:
            old_dir_fd: The folder that a relative path starts from. Left out: "AT_FDCWD".
            old_path: The file.
            new_dir_fd: The folder that a relative path starts from. Left out: "AT_FDCWD".
            new_path: The new name.
            flags: AT_SYMLINK_FOLLOW or AT_EMPTY_PATH.
        """
        return await self._call("linkat", t.PlainResult, locals())

    async def symlink(self, target: Bytes | Pointer, path: Bytes | Pointer, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Makes a symbolic link.

        Args:
            target: What the link says. It need not exist.
            path: The name of the link.
        """
        return await self._call("symlink", t.PlainResult, locals())

    async def symlinkat(self, target: Bytes | Pointer, *, dir_fd: Handle | None = None, path: Bytes | Pointer, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Like symlink, with a relative path starting from a directory descriptor.

        Args:
            target: What the link says. It need not exist.
            dir_fd: The folder that a relative path starts from. Left out: "AT_FDCWD".
            path: The name of the link.
        """
        return await self._call("symlinkat", t.PlainResult, locals())

    async def readlink(self, path: Bytes | Pointer, count: int | None = None, **call_options: Unpack[CallOptions]) -> t.DataResult:
        """Gets what a symbolic link says.

        Args:
            path: The link.
            count: The most bytes to get. A longer target is cut. Left out: 4096.
        """
        return await self._call("readlink", t.DataResult, locals())

    async def readlinkat(self, *, dir_fd: Handle | None = None, path: Bytes | Pointer, count: int | None = None, **call_options: Unpack[CallOptions]) -> t.DataResult:
        """Like readlink, with a relative path starting from a directory descriptor.

        Args:
            dir_fd: The folder that a relative path starts from. Left out: "AT_FDCWD".
            path: The link.
            count: The most bytes to get. A longer target is cut. Left out: 4096.
        """
        return await self._call("readlinkat", t.DataResult, locals())

    async def unlink(self, path: Bytes | Pointer, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Removes a name. The file lasts while it has another, or is open.

        Args:
            path: The name.
        """
        return await self._call("unlink", t.PlainResult, locals())

    async def unlinkat(self, *, dir_fd: Handle | None = None, path: Bytes | Pointer, flags: Flags[e.AtFlag] | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Like unlink or rmdir, with a relative path starting from a directory descriptor.

        Args:
            dir_fd: The folder that a relative path starts from. Left out: "AT_FDCWD".
            path: The name.
            flags: AT_REMOVEDIR, or none.
        """
        return await self._call("unlinkat", t.PlainResult, locals())

    async def mkfifo(self, path: Bytes | Pointer, mode: int | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Makes a named pipe.

        Args:
            path: Its name.
            mode: Its permissions, before the umask. Left out: 0o666.
        """
        return await self._call("mkfifo", t.PlainResult, locals())

    async def mkfifoat(self, *, dir_fd: Handle | None = None, path: Bytes | Pointer, mode: int | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Like mkfifo, with a relative path starting from a directory descriptor.

        Args:
            dir_fd: The folder that a relative path starts from. Left out: "AT_FDCWD".
            path: Its name.
            mode: Its permissions, before the umask. Left out: 0o666.
        """
        return await self._call("mkfifoat", t.PlainResult, locals())

    async def mknod(self, path: Bytes | Pointer, type: e.FileType | None = None, mode: int | None = None, major: int | None = None, minor: int | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Makes an empty file, a named pipe, a socket file or a device.

        Args:
            path: Its name.
            type: What to make. A device needs a privilege that no guest has. Left out: "FILE".
            mode: Its permissions, before the umask. Left out: 0o666.
            major: A device's major number. Left out: 0.
            minor: Its minor number. Left out: 0.
        """
        return await self._call("mknod", t.PlainResult, locals())

    async def mknodat(self, *, dir_fd: Handle | None = None, path: Bytes | Pointer, type: e.FileType | None = None, mode: int | None = None, major: int | None = None, minor: int | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Like mknod, with a relative path starting from a directory descriptor.

        Args:
            dir_fd: The folder that a relative path starts from. Left out: "AT_FDCWD".
            path: Its name.
            type: What to make. A device needs a privilege that no guest has. Left out: "FILE".
            mode: Its permissions, before the umask. Left out: 0o666.
            major: A device's major number. Left out: 0.
            minor: Its minor number. Left out: 0.
        """
        return await self._call("mknodat", t.PlainResult, locals())

    async def fork(self, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Copies the process. Returns the child's pid, and the child takes calls too."""
        return await self._call("fork", t.PlainResult, locals())

    async def execve(self, path: Bytes | Pointer, argv: Sequence[Bytes | Pointer], env: Sequence[Bytes | Pointer] | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Runs a program in this process, which answers REPLACED and takes no more calls.

        Args:
            path: The program, or a #! script.
            argv: The arguments. By custom the first is the program's name.
            env: The whole environment, as NAME=value. Left out: PATH=/usr/local/bin:/usr/bin:/bin HOME=/work LANG=C.UTF-8, and the sandbox's env.
        """
        return await self._call("execve", t.PlainResult, locals())

    async def execv(self, path: Bytes | Pointer, argv: Sequence[Bytes | Pointer], **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Like execve, with the default environment.

        Args:
            path: The program, or a #! script.
            argv: The arguments. By custom the first is the program's name.
        """
        return await self._call("execv", t.PlainResult, locals())

    async def execvp(self, file: Bytes | Pointer, argv: Sequence[Bytes | Pointer], **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Like execv, but searches PATH, and gives a script with no #! line to /bin/sh.

        Args:
            file: The program. A name with no slash is looked for in the PATH of the sandbox's env, or else in /usr/local/bin:/usr/bin:/bin.
            argv: The arguments. By custom the first is the program's name.
        """
        return await self._call("execvp", t.PlainResult, locals())

    async def execveat(self, *, dir_fd: Handle | None = None, path: Bytes | Pointer, argv: Sequence[Bytes | Pointer], env: Sequence[Bytes | Pointer] | None = None, flags: Flags[e.AtFlag] | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Like execve, with a relative path starting from a directory descriptor.

        Args:
            dir_fd: The folder that a relative path starts from. Left out: "AT_FDCWD".
            path: The program, or a #! script.
            argv: The arguments. By custom the first is the program's name.
            env: The whole environment, as NAME=value. Left out: PATH=/usr/local/bin:/usr/bin:/bin HOME=/work LANG=C.UTF-8, and the sandbox's env.
            flags: AT_EMPTY_PATH and AT_SYMLINK_NOFOLLOW.
        """
        return await self._call("execveat", t.PlainResult, locals())

    async def fexecve(self, fd: Handle, argv: Sequence[Bytes | Pointer], env: Sequence[Bytes | Pointer] | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Like execve, for a program that is already open.

        Args:
            fd: The program.
            argv: The arguments. By custom the first is the program's name.
            env: The whole environment, as NAME=value. Left out: PATH=/usr/local/bin:/usr/bin:/bin HOME=/work LANG=C.UTF-8, and the sandbox's env.
        """
        return await self._call("fexecve", t.PlainResult, locals())

    async def posix_spawn(self, path: Bytes | Pointer, *, file_actions: Sequence[t.SpawnFileActionInput] | None = None, attributes: t.SpawnAttributesInput | None = None, argv: Sequence[Bytes | Pointer], env: Sequence[Bytes | Pointer] | None = None, **call_options: Unpack[CallOptions]) -> t.SpawnResult:
        """Starts a program in a new child. `as` binds the child's pid.

        Args:
            path: The program, or a #! script.
            file_actions: What the child does to its descriptors, in order, before it runs the program.
            attributes: How else the child differs from its parent.
            argv: The arguments. By custom the first is the program's name.
            env: The whole environment, as NAME=value. Left out: PATH=/usr/local/bin:/usr/bin:/bin HOME=/work LANG=C.UTF-8, and the sandbox's env.
        """
        return await self._call("posix_spawn", t.SpawnResult, locals())

    async def _exit(self, status: int, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Ends the process, so it answers ENDED. It is a zombie until its parent waits.

        Args:
            status: The parent sees the low 8 bits.
        """
        return await self._call("_exit", t.PlainResult, locals())

    async def wait(self, **call_options: Unpack[CallOptions]) -> t.WaitResult:
        """Waits for any child to end, and removes its zombie. Returns its pid."""
        return await self._call("wait", t.WaitResult, locals())

    async def waitpid(self, pid: Handle | None = None, flags: Flags[e.WaitFlag] | None = None, **call_options: Unpack[CallOptions]) -> t.WaitResult:
        """Waits for a child to end, or if asked to stop or continue. Returns its pid.

        Args:
            pid: A child; -1 for any; 0 for any in the caller's group; -N for group N. Left out: -1.
            flags: Options.
        """
        return await self._call("waitpid", t.WaitResult, locals())

    async def waitid(self, id_type: e.WaitIdType | None = None, id: Handle | None = None, flags: Flags[e.WaitFlag] | None = None, **call_options: Unpack[CallOptions]) -> t.SignalInfoResult:
        """Waits for the chosen changes in a child, and reports one as its SIGCHLD would.

        Args:
            id_type: Which children. Left out: "P_ALL".
            id: The child or the group. Left out: 0.
            flags: The changes, and options. Left out: "WEXITED".
        """
        return await self._call("waitid", t.SignalInfoResult, locals())

    async def wait4(self, pid: Handle | None = None, flags: Flags[e.WaitFlag] | None = None, **call_options: Unpack[CallOptions]) -> t.Wait4Result:
        """Like waitpid, and also reports what the child used.

        Args:
            pid: A child; -1 for any; 0 for any in the caller's group; -N for group N. Left out: -1.
            flags: Options.
        """
        return await self._call("wait4", t.Wait4Result, locals())

    async def pidfd_open(self, pid: Handle, flags: Flags[e.PidfdFlag] | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Returns a descriptor for a process. It is readable once the process has ended, and waitid takes it.

        Args:
            pid: The process.
            flags: Options.
        """
        return await self._call("pidfd_open", t.PlainResult, locals())

    async def pidfd_send_signal(self, pidfd: Handle, signal: e.Signal | None = None, *, extra_bits: int | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Like kill, but cannot hit another process that has since been given the same pid.

        Args:
            pidfd: The process, from pidfd_open.
            signal: Left out: signal 0, which only checks that one could be sent.
            extra_bits: The flags argument, which Linux before 6.9 wants to be 0. Left out: 0.
        """
        return await self._call("pidfd_send_signal", t.PlainResult, locals())

    async def pidfd_getfd(self, pidfd: Handle, target_fd: Handle, *, extra_bits: int | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Copies a descriptor from a process that the caller may trace. Returns the copy, which closes at exec.

        Args:
            pidfd: The process, from pidfd_open.
            target_fd: The descriptor's number in that process.
            extra_bits: The flags argument. Linux defines none, and refuses all but 0. Left out: 0.
        """
        return await self._call("pidfd_getfd", t.PlainResult, locals())

    async def getpid(self, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Returns the process's id."""
        return await self._call("getpid", t.PlainResult, locals())

    async def gettid(self, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Returns the thread's id. That of a process's first thread is the pid."""
        return await self._call("gettid", t.PlainResult, locals())

    async def getppid(self, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Returns the parent's id, which is 1 once the parent has ended."""
        return await self._call("getppid", t.PlainResult, locals())

    async def getpgid(self, pid: Handle | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Returns the id of a process's group.

        Args:
            pid: The process. 0 is the caller. Left out: 0.
        """
        return await self._call("getpgid", t.PlainResult, locals())

    async def getpgrp(self, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Returns the id of the caller's process group."""
        return await self._call("getpgrp", t.PlainResult, locals())

    async def setpgid(self, pid: Handle | None = None, pgid: Handle | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Moves the caller, or a child that has not run a program, to a group in its session.

        Args:
            pid: The process. 0 is the caller. Left out: 0.
            pgid: The group. 0 is the one that `pid` leads. Left out: 0.
        """
        return await self._call("setpgid", t.PlainResult, locals())

    async def getsid(self, pid: Handle | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Returns the id of a process's session.

        Args:
            pid: The process. 0 is the caller. Left out: 0.
        """
        return await self._call("getsid", t.PlainResult, locals())

    async def setsid(self, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Starts a session with no terminal. A group leader may not, so fork first."""
        return await self._call("setsid", t.PlainResult, locals())

    async def uname(self, **call_options: Unpack[CallOptions]) -> t.UnameResult:
        """Names the kernel and the machine."""
        return await self._call("uname", t.UnameResult, locals())

    async def prctl(self, option: e.PrctlOption, name: Bytes | Pointer | None = None, signal: e.Signal | None = None, enabled: bool | None = None, **call_options: Unpack[CallOptions]) -> t.PrctlResult:
        """Gets or sets a property of the process.

        Args:
            option: What to do. Each says which further argument it takes.
            name: For PR_SET_NAME. The first 15 bytes are kept.
            signal: For PR_SET_PDEATHSIG. Left out: none.
            enabled: For the options that turn something on or off.
        """
        return await self._call("prctl", t.PrctlResult, locals())

    async def getrlimit(self, resource: e.Resource, **call_options: Unpack[CallOptions]) -> t.RlimitResult:
        """Reads the process's limits on a resource.

        Args:
            resource: What is limited.
        """
        return await self._call("getrlimit", t.RlimitResult, locals())

    async def setrlimit(self, resource: e.Resource, limit: t.RlimitInput, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Sets the limits on a resource. In a sandbox not even root may raise a hard limit.

        Args:
            resource: What is limited.
            limit: The new limits.
        """
        return await self._call("setrlimit", t.PlainResult, locals())

    async def prlimit(self, *, pid: Handle | None = None, resource: e.Resource, limit: t.RlimitInput | None = None, **call_options: Unpack[CallOptions]) -> t.PrlimitResult:
        """Reads and sets the limits of any process that has the caller's user and group.

        Args:
            pid: The process. 0 is the caller. Left out: 0.
            resource: What is limited.
            limit: The new limits. Left out: they are only read.
        """
        return await self._call("prlimit", t.PrlimitResult, locals())

    async def getrusage(self, who: e.RusageTarget | None = None, **call_options: Unpack[CallOptions]) -> t.RusageResult:
        """Reports the processor time, memory and more that have been used.

        Args:
            who: Whose use. Left out: "RUSAGE_SELF".
        """
        return await self._call("getrusage", t.RusageResult, locals())

    async def times(self, **call_options: Unpack[CallOptions]) -> t.TimesResult:
        """Reports processor time. Returns the clock ticks since an arbitrary moment."""
        return await self._call("times", t.TimesResult, locals())

    async def nice(self, increment: int, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Adds to the caller's nice value. Returns the new one.

        Args:
            increment: More is less favoured. The sum is held to 19.
        """
        return await self._call("nice", t.PlainResult, locals())

    async def getpriority(self, which: e.PriorityTarget | None = None, who: Handle | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Returns the lowest nice value among some processes. It may be -1 with no errno.

        Args:
            which: What `who` is. Left out: "PRIO_PROCESS".
            who: The process, group or user. 0 is the caller's. Left out: 0.
        """
        return await self._call("getpriority", t.PlainResult, locals())

    async def setpriority(self, *, which: e.PriorityTarget | None = None, who: Handle | None = None, priority: int, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Sets the nice value of some processes. In a sandbox not even root may lower it.

        Args:
            which: What `who` is. Left out: "PRIO_PROCESS".
            who: The process, group or user. 0 is the caller's. Left out: 0.
            priority: From -20, the most favoured, to 19.
        """
        return await self._call("setpriority", t.PlainResult, locals())

    async def sched_yield(self, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Lets another process run first."""
        return await self._call("sched_yield", t.PlainResult, locals())

    async def sched_getscheduler(self, pid: Handle | None = None, **call_options: Unpack[CallOptions]) -> t.SchedulerResult:
        """Returns a process's scheduling policy.

        Args:
            pid: The process. 0 is the caller. Left out: 0.
        """
        return await self._call("sched_getscheduler", t.SchedulerResult, locals())

    async def sched_setscheduler(self, *, pid: Handle | None = None, policy: e.SchedulingPolicy, reset_on_fork: bool | None = None, priority: int | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Sets a process's scheduling policy and its priority.

        Args:
            pid: The process. 0 is the caller. Left out: 0.
            policy: The policy.
            reset_on_fork: SCHED_RESET_ON_FORK: children inherit no real-time policy or negative nice value. Left out: False.
            priority: The real-time priority: 1 to 99, and 0 under any other policy. Left out: 0.
        """
        return await self._call("sched_setscheduler", t.PlainResult, locals())

    async def sched_getparam(self, pid: Handle | None = None, **call_options: Unpack[CallOptions]) -> t.SchedParamResult:
        """Reads a process's real-time priority.

        Args:
            pid: The process. 0 is the caller. Left out: 0.
        """
        return await self._call("sched_getparam", t.SchedParamResult, locals())

    async def sched_setparam(self, pid: Handle | None = None, priority: int | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Sets a process's real-time priority, and keeps its policy.

        Args:
            pid: The process. 0 is the caller. Left out: 0.
            priority: The real-time priority: 1 to 99, and 0 under any other policy. Left out: 0.
        """
        return await self._call("sched_setparam", t.PlainResult, locals())

    async def sched_get_priority_min(self, policy: e.SchedulingPolicy, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Returns the lowest priority that a policy takes.

        Args:
            policy: The policy.
        """
        return await self._call("sched_get_priority_min", t.PlainResult, locals())

    async def sched_get_priority_max(self, policy: e.SchedulingPolicy, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Returns the highest priority that a policy takes.

        Args:
            policy: The policy.
        """
        return await self._call("sched_get_priority_max", t.PlainResult, locals())

    async def sched_rr_get_interval(self, pid: Handle | None = None, **call_options: Unpack[CallOptions]) -> t.SchedIntervalResult:
        """Reads how long a process may run before another gets a turn.

        Args:
            pid: The process. 0 is the caller. Left out: 0.
        """
        return await self._call("sched_rr_get_interval", t.SchedIntervalResult, locals())

    async def sched_getaffinity(self, pid: Handle | None = None, **call_options: Unpack[CallOptions]) -> t.AffinityResult:
        """Lists the processors that a process may run on. Returns the bytes in the kernel's set.

        Args:
            pid: The process. 0 is the caller. Left out: 0.
        """
        return await self._call("sched_getaffinity", t.AffinityResult, locals())

    async def sched_setaffinity(self, *, pid: Handle | None = None, cpus: Sequence[int], **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Chooses the processors that a process may run on. The sandbox's limit still applies.

        Args:
            pid: The process. 0 is the caller. Left out: 0.
            cpus: The numbers of the processors, from 0.
        """
        return await self._call("sched_setaffinity", t.PlainResult, locals())

    async def getuid(self, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Returns the real user: the one that the process runs on behalf of."""
        return await self._call("getuid", t.PlainResult, locals())

    async def geteuid(self, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Returns the effective user: the one that permissions are checked for."""
        return await self._call("geteuid", t.PlainResult, locals())

    async def getresuid(self, **call_options: Unpack[CallOptions]) -> t.IdsResult:
        """Reads the real, effective and saved user."""
        return await self._call("getresuid", t.IdsResult, locals())

    async def setuid(self, uid: int, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """For root, sets the real, effective and saved user. For others, only the effective one.

        Args:
            uid: The user.
        """
        return await self._call("setuid", t.PlainResult, locals())

    async def seteuid(self, uid: int, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Sets the effective user. All but root must choose the real or the saved one.

        Args:
            uid: The user.
        """
        return await self._call("seteuid", t.PlainResult, locals())

    async def setreuid(self, real: int | None = None, effective: int | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Sets the real and effective user. Setting the real one also saves the effective one.

        Args:
            real: The new real user. -1 keeps it. Left out: -1.
            effective: The new effective user. -1 keeps it. Left out: -1.
        """
        return await self._call("setreuid", t.PlainResult, locals())

    async def setresuid(self, real: int | None = None, effective: int | None = None, saved: int | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Sets the real, effective and saved user. All but root must choose among those three.

        Args:
            real: The new real user. -1 keeps it. Left out: -1.
            effective: The new effective user. -1 keeps it. Left out: -1.
            saved: The new saved user. -1 keeps it. Left out: -1.
        """
        return await self._call("setresuid", t.PlainResult, locals())

    async def getgid(self, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Returns the real group: the one that the process runs on behalf of."""
        return await self._call("getgid", t.PlainResult, locals())

    async def getegid(self, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Returns the effective group: the one that permissions are checked for."""
        return await self._call("getegid", t.PlainResult, locals())

    async def getresgid(self, **call_options: Unpack[CallOptions]) -> t.IdsResult:
        """Reads the real, effective and saved group."""
        return await self._call("getresgid", t.IdsResult, locals())

    async def setgid(self, gid: int, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """For root, sets the real, effective and saved group. For others, only the effective one.

        Args:
            gid: The group.
        """
        return await self._call("setgid", t.PlainResult, locals())

    async def setegid(self, gid: int, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Sets the effective group. All but root must choose the real or the saved one.

        Args:
            gid: The group.
        """
        return await self._call("setegid", t.PlainResult, locals())

    async def setregid(self, real: int | None = None, effective: int | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Sets the real and effective group. Setting the real one also saves the effective one.

        Args:
            real: The new real group. -1 keeps it. Left out: -1.
            effective: The new effective group. -1 keeps it. Left out: -1.
        """
        return await self._call("setregid", t.PlainResult, locals())

    async def setresgid(self, real: int | None = None, effective: int | None = None, saved: int | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Sets the real, effective and saved group. All but root must choose among those three.

        Args:
            real: The new real group. -1 keeps it. Left out: -1.
            effective: The new effective group. -1 keeps it. Left out: -1.
            saved: The new saved group. -1 keeps it. Left out: -1.
        """
        return await self._call("setresgid", t.PlainResult, locals())

    async def getgroups(self, count: int | None = None, **call_options: Unpack[CallOptions]) -> t.GroupsResult:
        """Lists the supplementary groups. Returns how many there are.

        Args:
            count: How many there is room for. With 0, they are only counted. Left out: 4096.
        """
        return await self._call("getgroups", t.GroupsResult, locals())

    async def setgroups(self, groups: Sequence[int], **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Replaces the supplementary groups. Only root may.

        Args:
            groups: The whole new list.
        """
        return await self._call("setgroups", t.PlainResult, locals())

    async def kill(self, pid: Handle, signal: e.Signal | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Sends a signal to a process, or to a group of them.

        Args:
            pid: A process; 0 for the caller's group; -N for group N; -1 for all others.
            signal: Left out: signal 0, which only checks that one could be sent.
        """
        return await self._call("kill", t.PlainResult, locals())

    async def killpg(self, pgid: Handle, signal: e.Signal | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Sends a signal to every process in a group.

        Args:
            pgid: The group. 0 is the caller's.
            signal: Left out: signal 0, which only checks that one could be sent.
        """
        return await self._call("killpg", t.PlainResult, locals())

    async def raise_(self, signal: e.Signal | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Sends a signal to the caller. Unless it is blocked, it acts before the call returns.

        Args:
            signal: Left out: signal 0, which only checks that one could be sent.
        """
        return await self._call("raise", t.PlainResult, locals())

    async def tgkill(self, pid: Handle, tid: Handle, signal: e.Signal | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Sends a signal to one thread of a process, as pthread_kill does.

        Args:
            pid: The process.
            tid: Its thread. The first has the same id as the process.
            signal: Left out: signal 0, which only checks that one could be sent.
        """
        return await self._call("tgkill", t.PlainResult, locals())

    async def sigqueue(self, pid: Handle, signal: e.Signal | None = None, value: int | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Sends a signal with a value. Real-time signals queue up, where others merge.

        Args:
            pid: The process.
            signal: Left out: signal 0, which only checks that one could be sent.
            value: A number that the receiver finds in its SignalInfo. Left out: 0.
        """
        return await self._call("sigqueue", t.PlainResult, locals())

    async def sigaction(self, signal: e.Signal, handler: e.SignalHandler | None = None, flags: Flags[e.SigactionFlag] | None = None, mask: Flags[e.Signal] | None = None, **call_options: Unpack[CallOptions]) -> t.SigactionResult:
        """Sets or reads what a signal does. SIGKILL and SIGSTOP cannot be changed.

        Args:
            signal: The signal.
            handler: What the signal is to do. Left out: the action is only read.
            flags: Options.
            mask: Further signals that are blocked while the handler runs.
        """
        return await self._call("sigaction", t.SigactionResult, locals())

    async def sigaltstack(self, stack: t.SignalStackInput | None = None, **call_options: Unpack[CallOptions]) -> t.SigaltstackResult:
        """Gives handlers with SA_ONSTACK a stack of their own, so that they can run after an overflow.

        Args:
            stack: Left out: it is only read.
        """
        return await self._call("sigaltstack", t.SigaltstackResult, locals())

    async def sigprocmask(self, how: e.SigprocmaskHow | None = None, signals: Flags[e.Signal] | None = None, **call_options: Unpack[CallOptions]) -> t.SigprocmaskResult:
        """Changes which signals are blocked. A blocked signal stays pending until it is unblocked.

        Args:
            how: What to do with `signals`. Left out: "SIG_BLOCK".
            signals: Left out: the mask is only read.
        """
        return await self._call("sigprocmask", t.SigprocmaskResult, locals())

    async def sigpending(self, **call_options: Unpack[CallOptions]) -> t.SigpendingResult:
        """Lists the blocked signals that are waiting to be delivered."""
        return await self._call("sigpending", t.SigpendingResult, locals())

    async def sigsuspend(self, mask: Flags[e.Signal], **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Swaps the mask and sleeps, in one step, until a handler has run. Then it gives EINTR.

        Args:
            mask: The signals to block while it sleeps.
        """
        return await self._call("sigsuspend", t.PlainResult, locals())

    async def pause(self, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Sleeps until a handler has run, and then gives EINTR."""
        return await self._call("pause", t.PlainResult, locals())

    async def sigwaitinfo(self, signals: Flags[e.Signal], **call_options: Unpack[CallOptions]) -> t.SignalInfoResult:
        """Waits for one of some signals, and takes it with no handler. Returns its number.

        Args:
            signals: The signals to take. Block them first.
        """
        return await self._call("sigwaitinfo", t.SignalInfoResult, locals())

    async def sigtimedwait(self, signals: Flags[e.Signal], timeout: t.TimespecInput | None = None, **call_options: Unpack[CallOptions]) -> t.SignalInfoResult:
        """Like sigwaitinfo, but gives EAGAIN once the time is up.

        Args:
            signals: The signals to take. Block them first.
            timeout: Left out: no limit.
        """
        return await self._call("sigtimedwait", t.SignalInfoResult, locals())

    async def signalfd(self, *, fd: Handle | None = None, signals: Flags[e.Signal], flags: Flags[e.SignalfdFlag] | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Makes a descriptor from which pending signals are read, 128 bytes for each.

        Args:
            fd: A signalfd whose signals are to change. -1 makes a new one. Left out: -1.
            signals: The signals to take. Block them first.
            flags: Options.
        """
        return await self._call("signalfd", t.PlainResult, locals())

    async def alarm(self, seconds: int, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Has SIGALRM sent after a time. Returns the seconds that the last alarm had left.

        Args:
            seconds: How long from now. 0 only cancels the last alarm.
        """
        return await self._call("alarm", t.PlainResult, locals())

    async def getitimer(self, which: e.IntervalTimer | None = None, **call_options: Unpack[CallOptions]) -> t.ItimerResult:
        """Reads how long an interval timer has left.

        Args:
            which: The timer. Left out: "ITIMER_REAL".
        """
        return await self._call("getitimer", t.ItimerResult, locals())

    async def setitimer(self, *, which: e.IntervalTimer | None = None, setting: t.ItimervalInput, **call_options: Unpack[CallOptions]) -> t.ItimerSetResult:
        """Starts or stops an interval timer. It lasts across exec, but a child starts with none.

        Args:
            which: The timer. Left out: "ITIMER_REAL".
            setting: When it is to expire.
        """
        return await self._call("setitimer", t.ItimerSetResult, locals())

    async def time(self, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Returns the seconds since 1970."""
        return await self._call("time", t.PlainResult, locals())

    async def gettimeofday(self, **call_options: Unpack[CallOptions]) -> t.TimeOfDayResult:
        """Reads the time since 1970, to the microsecond."""
        return await self._call("gettimeofday", t.TimeOfDayResult, locals())

    async def clock_gettime(self, clock: e.Clock | None = None, *, extra_bits: int | None = None, **call_options: Unpack[CallOptions]) -> t.ClockResult:
        """Reads a clock.

        Args:
            clock: The clock. Left out: "CLOCK_REALTIME".
            extra_bits: Raw bits to OR into `clock`, for values that have no name here.
        """
        return await self._call("clock_gettime", t.ClockResult, locals())

    async def clock_getres(self, clock: e.Clock | None = None, *, extra_bits: int | None = None, **call_options: Unpack[CallOptions]) -> t.ClockResolutionResult:
        """Reads the smallest step of a clock.

        Args:
            clock: The clock. Left out: "CLOCK_REALTIME".
            extra_bits: Raw bits to OR into `clock`, for values that have no name here.
        """
        return await self._call("clock_getres", t.ClockResolutionResult, locals())

    async def nanosleep(self, time: t.TimespecInput, **call_options: Unpack[CallOptions]) -> t.SleepResult:
        """Sleeps. A handler cuts it short with EINTR, even under SA_RESTART.

        Args:
            time: How long.
        """
        return await self._call("nanosleep", t.SleepResult, locals())

    async def clock_nanosleep(self, *, clock: e.Clock | None = None, flags: Flags[e.TimerFlag] | None = None, time: t.TimespecInput, **call_options: Unpack[CallOptions]) -> t.SleepResult:
        """Sleeps for a time, or until a time, on a chosen clock.

        Args:
            clock: The clock. Left out: "CLOCK_REALTIME".
            flags: Options.
            time: How long, or with TIMER_ABSTIME until when.
        """
        return await self._call("clock_nanosleep", t.SleepResult, locals())

    async def timer_create(self, clock: e.Clock | None = None, event: t.SignalEventInput | None = None, **call_options: Unpack[CallOptions]) -> t.TimerCreateResult:
        """Makes a timer, not yet running. `as` binds its id. A child does not inherit it.

        Args:
            clock: The clock. Left out: "CLOCK_REALTIME".
            event: Left out: SIGALRM, with the timer's id as its value.
        """
        return await self._call("timer_create", t.TimerCreateResult, locals())

    async def timer_settime(self, id: Handle, *, flags: Flags[e.TimerFlag] | None = None, setting: t.ItimerspecInput, **call_options: Unpack[CallOptions]) -> t.TimerSetResult:
        """Starts or stops a timer.

        Args:
            id: The timer.
            flags: Options.
            setting: When it is to expire.
        """
        return await self._call("timer_settime", t.TimerSetResult, locals())

    async def timer_gettime(self, id: Handle, **call_options: Unpack[CallOptions]) -> t.TimerResult:
        """Reads how long a timer has left.

        Args:
            id: The timer.
        """
        return await self._call("timer_gettime", t.TimerResult, locals())

    async def timer_getoverrun(self, id: Handle, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Returns how many more times a timer expired while its last signal was pending.

        Args:
            id: The timer.
        """
        return await self._call("timer_getoverrun", t.PlainResult, locals())

    async def timer_delete(self, id: Handle, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Stops a timer and frees its id.

        Args:
            id: The timer.
        """
        return await self._call("timer_delete", t.PlainResult, locals())

    async def timerfd_create(self, clock: e.Clock | None = None, flags: Flags[e.TimerfdFlag] | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Makes a timer as a descriptor. A read gives the count of expiries, in 8 bytes.

        Args:
            clock: The clock. Left out: "CLOCK_REALTIME".
            flags: Options.
        """
        return await self._call("timerfd_create", t.PlainResult, locals())

    async def timerfd_settime(self, fd: Handle, *, flags: Flags[e.TimerfdSetFlag] | None = None, setting: t.ItimerspecInput, **call_options: Unpack[CallOptions]) -> t.TimerSetResult:
        """Starts or stops a timer descriptor.

        Args:
            fd: A descriptor from timerfd_create.
            flags: Options.
            setting: When it is to expire.
        """
        return await self._call("timerfd_settime", t.TimerSetResult, locals())

    async def timerfd_gettime(self, fd: Handle, **call_options: Unpack[CallOptions]) -> t.TimerResult:
        """Reads how long a timer descriptor has left.

        Args:
            fd: A descriptor from timerfd_create.
        """
        return await self._call("timerfd_gettime", t.TimerResult, locals())

    async def pipe(self, **call_options: Unpack[CallOptions]) -> t.PairResult:
        """Makes a pipe. `as` binds NAME.0 to the end to read, and NAME.1 to the end to write."""
        return await self._call("pipe", t.PairResult, locals())

    async def pipe2(self, flags: Flags[e.OpenFlag] | None = None, **call_options: Unpack[CallOptions]) -> t.PairResult:
        """Like pipe, with options for both ends.

        Args:
            flags: Any of O_CLOEXEC, O_NONBLOCK and O_DIRECT.
        """
        return await self._call("pipe2", t.PairResult, locals())

    async def select(self, read_fds: Sequence[Handle] | None = None, write_fds: Sequence[Handle] | None = None, except_fds: Sequence[Handle] | None = None, timeout: t.TimevalInput | None = None, **call_options: Unpack[CallOptions]) -> t.SelectResult:
        """Waits until a descriptor in any of three sets is ready. Returns how many are.

        Args:
            read_fds: Descriptors below FD_SETSIZE, to wait until they can be read without waiting.
            write_fds: Descriptors below FD_SETSIZE, to wait until they can be written without waiting.
            except_fds: Descriptors below FD_SETSIZE, to wait until they have urgent data.
            timeout: How long to wait. Left out: for ever. Zero only looks.
        """
        return await self._call("select", t.SelectResult, locals())

    async def pselect(self, read_fds: Sequence[Handle] | None = None, write_fds: Sequence[Handle] | None = None, except_fds: Sequence[Handle] | None = None, timeout: t.TimespecInput | None = None, mask: Flags[e.Signal] | None = None, **call_options: Unpack[CallOptions]) -> t.SelectResult:
        """Like select, and changes the signal mask for just as long as it waits.

        Args:
            read_fds: Descriptors below FD_SETSIZE, to wait until they can be read without waiting.
            write_fds: Descriptors below FD_SETSIZE, to wait until they can be written without waiting.
            except_fds: Descriptors below FD_SETSIZE, to wait until they have urgent data.
            timeout: How long to wait. Left out: for ever. Zero only looks.
            mask: The signals to block during the wait, in place of the process's mask. Left out: no change.
        """
        return await self._call("pselect", t.SelectResult, locals())

    async def poll(self, fds: Sequence[t.PollFdInput], timeout_ms: int | None = None, **call_options: Unpack[CallOptions]) -> t.PollResult:
        """Waits until any of the descriptors has an event. Returns how many have.

        Args:
            fds: The descriptors to watch.
            timeout_ms: How long to wait. -1 is for ever, and 0 only looks. Left out: -1.
        """
        return await self._call("poll", t.PollResult, locals())

    async def ppoll(self, fds: Sequence[t.PollFdInput], timeout: t.TimespecInput | None = None, mask: Flags[e.Signal] | None = None, **call_options: Unpack[CallOptions]) -> t.PollResult:
        """Like poll, and changes the signal mask for just as long as it waits.

        Args:
            fds: The descriptors to watch.
            timeout: How long to wait. Left out: for ever. Zero only looks.
            mask: The signals to block during the wait, in place of the process's mask. Left out: no change.
        """
        return await self._call("ppoll", t.PollResult, locals())

    async def epoll_create1(self, flags: Flags[e.EpollCreateFlag] | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Makes an empty list of descriptors to watch, and returns a descriptor for it.

        Args:
            flags: Options.
        """
        return await self._call("epoll_create1", t.PlainResult, locals())

    async def epoll_ctl(self, epoll_fd: Handle, op: e.EpollOperation, fd: Handle, events: Flags[e.EpollFlag] | None = None, data: Handle | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Adds a descriptor to an epoll's list, changes its entry, or removes it.

        Args:
            epoll_fd: A descriptor from epoll_create1.
            op: What to do.
            fd: The descriptor to watch.
            events: What to wait for. Left out: "EPOLLIN".
            data: Any number, for epoll_wait to give back. Left out: `fd`.
        """
        return await self._call("epoll_ctl", t.PlainResult, locals())

    async def epoll_wait(self, epoll_fd: Handle, max_events: int | None = None, timeout_ms: int | None = None, **call_options: Unpack[CallOptions]) -> t.EpollWaitResult:
        """Waits until a descriptor on an epoll's list is ready. Returns how many are.

        Args:
            epoll_fd: A descriptor from epoll_create1.
            max_events: The most events to take. Left out: 64.
            timeout_ms: How long to wait. -1 is for ever, and 0 only looks. Left out: -1.
        """
        return await self._call("epoll_wait", t.EpollWaitResult, locals())

    async def eventfd(self, value: int | None = None, flags: Flags[e.EventfdFlag] | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Makes a counter behind a descriptor. A read of 8 bytes takes it, as `decoded.counter`. A write of 8 bytes, lowest first, adds to it: 1 is {base64: "AQAAAAAAAAA="}.

        Args:
            value: What the counter starts at. Left out: 0.
            flags: Options.
        """
        return await self._call("eventfd", t.PlainResult, locals())

    async def inotify_init1(self, flags: Flags[e.InotifyInitFlag] | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Makes a queue of file events. read takes them from it, as `decoded.inotifyEvents`.

        Args:
            flags: Options.
        """
        return await self._call("inotify_init1", t.PlainResult, locals())

    async def inotify_add_watch(self, fd: Handle, path: Bytes | Pointer, mask: Flags[e.InotifyFlag] | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Watches a file, or the names in a directory. Returns the number of the watch.

        Args:
            fd: A descriptor from inotify_init1.
            path: What to watch.
            mask: The events to report, and any options. Left out: "IN_ALL_EVENTS".
        """
        return await self._call("inotify_add_watch", t.PlainResult, locals())

    async def inotify_rm_watch(self, fd: Handle, watch: Handle, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Ends a watch, which then reports IN_IGNORED.

        Args:
            fd: A descriptor from inotify_init1.
            watch: What inotify_add_watch returned.
        """
        return await self._call("inotify_rm_watch", t.PlainResult, locals())

    async def socket(self, domain: e.SocketDomain, type: e.SocketType, flags: Flags[e.SocketFlag] | None = None, protocol: e.SocketProtocol | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Makes a socket with no address and no peer, and returns its descriptor.

        Args:
            domain: What kind of address it has.
            type: How it carries data.
            flags: Options for the new descriptor.
            protocol: Left out: the usual one for the domain and type.
        """
        return await self._call("socket", t.PlainResult, locals())

    async def socketpair(self, *, domain: e.SocketDomain | None = None, type: e.SocketType, flags: Flags[e.SocketFlag] | None = None, protocol: e.SocketProtocol | None = None, **call_options: Unpack[CallOptions]) -> t.PairResult:
        """Makes two sockets that are connected to each other. `as` binds NAME.0 and NAME.1.

        Args:
            domain: What kind of address it has. Left out: "AF_UNIX".
            type: How it carries data.
            flags: Options for the new descriptor.
            protocol: Left out: the usual one for the domain and type.
        """
        return await self._call("socketpair", t.PairResult, locals())

    async def bind(self, fd: Handle, address: t.SocketAddressInput, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Gives a socket its own address. A path becomes a socket file, which outlasts it.

        Args:
            fd: The socket.
            address: The address to take.
        """
        return await self._call("bind", t.PlainResult, locals())

    async def listen(self, fd: Handle, backlog: int | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Lets a socket take connections, which queue until they are accepted.

        Args:
            fd: The socket.
            backlog: How many may queue. Linux allows one more. Left out: 128.
        """
        return await self._call("listen", t.PlainResult, locals())

    async def accept(self, fd: Handle, **call_options: Unpack[CallOptions]) -> t.SocketAddressResult:
        """Takes the next connection from a listening socket, and returns a descriptor for it.

        Args:
            fd: The socket.
        """
        return await self._call("accept", t.SocketAddressResult, locals())

    async def accept4(self, fd: Handle, flags: Flags[e.SocketFlag] | None = None, **call_options: Unpack[CallOptions]) -> t.SocketAddressResult:
        """Like accept, with options for the new descriptor.

        Args:
            fd: The socket.
            flags: Options for the new descriptor.
        """
        return await self._call("accept4", t.SocketAddressResult, locals())

    async def connect(self, fd: Handle, address: t.SocketAddressInput, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Connects to a listening socket. For datagrams, it only fixes the peer.

        Args:
            fd: The socket.
            address: The peer's address.
        """
        return await self._call("connect", t.PlainResult, locals())

    async def shutdown(self, fd: Handle, how: e.ShutdownHow, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Ends one or both directions of a connection, for every descriptor that shares it.

        Args:
            fd: The socket.
            how: Which.
        """
        return await self._call("shutdown", t.PlainResult, locals())

    async def getsockname(self, fd: Handle, **call_options: Unpack[CallOptions]) -> t.SocketAddressResult:
        """Gives a socket's own address, such as the port that the kernel chose.

        Args:
            fd: The socket.
        """
        return await self._call("getsockname", t.SocketAddressResult, locals())

    async def getpeername(self, fd: Handle, **call_options: Unpack[CallOptions]) -> t.SocketAddressResult:
        """Gives the address that a socket is connected to.

        Args:
            fd: The socket.
        """
        return await self._call("getpeername", t.SocketAddressResult, locals())

    async def send(self, fd: Handle, data: Bytes | Pointer, flags: Flags[e.MessageFlag] | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Like write on a connected socket, with options. Returns how many bytes were taken.

        Args:
            fd: The socket.
            data: The bytes to send.
            flags: Options.
        """
        return await self._call("send", t.PlainResult, locals())

    async def sendto(self, fd: Handle, data: Bytes | Pointer, flags: Flags[e.MessageFlag] | None = None, address: t.SocketAddressInput | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Sends a datagram to an address.

        Args:
            fd: The socket.
            data: The bytes to send.
            flags: Options.
            address: Where to. Left out: the socket's peer.
        """
        return await self._call("sendto", t.PlainResult, locals())

    async def recv(self, fd: Handle, count: int, flags: Flags[e.MessageFlag] | None = None, **call_options: Unpack[CallOptions]) -> t.DataResult:
        """Like read on a socket, with options. Returns 0 once the peer has stopped sending.

        Args:
            fd: The socket.
            count: The most bytes to receive. The rest of a datagram is lost.
            flags: Options.
        """
        return await self._call("recv", t.DataResult, locals())

    async def recvfrom(self, fd: Handle, count: int, flags: Flags[e.MessageFlag] | None = None, **call_options: Unpack[CallOptions]) -> t.RecvfromResult:
        """Like recv, and gives the sender's address.

        Args:
            fd: The socket.
            count: The most bytes to receive. The rest of a datagram is lost.
            flags: Options.
        """
        return await self._call("recvfrom", t.RecvfromResult, locals())

    async def sockatmark(self, fd: Handle, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Returns 1 if everything sent before the urgent byte has been read, and otherwise 0.

        Args:
            fd: The socket.
        """
        return await self._call("sockatmark", t.PlainResult, locals())

    async def sendmsg(self, fd: Handle, data: Bytes | Pointer, fds: Sequence[Handle] | None = None, credentials: t.SocketCredentialsInput | None = None, address: t.SocketAddressInput | None = None, flags: Flags[e.MessageFlag] | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Like sendto, and can pass descriptors and credentials along with the data.

        Args:
            fd: The socket.
            data: The bytes to send.
            fds: Descriptors to pass over a Unix socket, as SCM_RIGHTS.
            credentials: Who to send as, as SCM_CREDENTIALS. The kernel checks them against the process's own.
            address: Where to. Left out: the socket's peer.
            flags: Options.
        """
        return await self._call("sendmsg", t.PlainResult, locals())

    async def recvmsg(self, fd: Handle, count: int, control_length: int | None = None, flags: Flags[e.MessageFlag] | None = None, **call_options: Unpack[CallOptions]) -> t.RecvmsgResult:
        """Like recvfrom, and takes what came along with the data. `as` also binds the descriptors received, as NAME.0, NAME.1 and so on.

        Args:
            fd: The socket.
            count: The most bytes to receive. The rest of a datagram is lost.
            control_length: The room for control messages, in bytes. Descriptors that do not fit are closed. Left out: 2048.
            flags: Options.
        """
        return await self._call("recvmsg", t.RecvmsgResult, locals())

    async def getsockopt(self, fd: Handle, option: e.SocketOption, **call_options: Unpack[CallOptions]) -> t.GetsockoptResult:
        """Reads a socket option into that option's field, and into `value` too if it is an int.

        Args:
            fd: The socket.
            option: Which option.
        """
        return await self._call("getsockopt", t.GetsockoptResult, locals())

    async def setsockopt(self, fd: Handle, option: e.SocketOption, value: int | None = None, enabled: bool | None = None, linger: t.LingerInput | None = None, timeout: t.TimevalInput | None = None, name: str | None = None, membership: t.MembershipInput | None = None, membership6: t.Membership6Input | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Sets a socket option, from that option's field or from `value`.

        Args:
            fd: The socket.
            option: Which option.
            value: The value as a plain int.
            enabled: For an option that is on or off.
            linger: For SO_LINGER.
            timeout: For SO_RCVTIMEO and SO_SNDTIMEO. Zero is for ever.
            name: For SO_BINDTODEVICE and TCP_CONGESTION.
            membership: For IP_ADD_MEMBERSHIP and IP_DROP_MEMBERSHIP.
            membership6: For IPV6_JOIN_GROUP and IPV6_LEAVE_GROUP.
        """
        return await self._call("setsockopt", t.PlainResult, locals())

    async def ftok(self, path: Bytes | Pointer, project_id: int | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Makes a System V key from a file's identity and a small number.

        Args:
            path: A file that exists.
            project_id: Tells apart keys from one file. Only its low 8 bits count. Left out: 1.
        """
        return await self._call("ftok", t.PlainResult, locals())

    async def msgget(self, key: Handle, flags: Flags[e.IpcFlag] | None = None, mode: int | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Finds or makes a System V message queue. Returns its id.

        Args:
            key: A number, a result of ftok, or "IPC_PRIVATE" for a new object that no key leads to.
            flags: IPC_CREAT, perhaps with IPC_EXCL. Left out: find one that exists.
            mode: The permissions of a new object, with no umask. Of one that exists, the access to ask for. Left out: 0o600.
        """
        return await self._call("msgget", t.PlainResult, locals())

    async def msgsnd(self, id: Handle, type: int, data: Bytes | Pointer, flags: Flags[e.IpcFlag] | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Adds a message to a queue, waiting while it is full.

        Args:
            id: The queue, from msgget.
            type: A number above 0, by which a receiver may choose.
            data: The text of the message.
            flags: IPC_NOWAIT: fail with EAGAIN if it is full.
        """
        return await self._call("msgsnd", t.PlainResult, locals())

    async def msgrcv(self, id: Handle, count: int, type: int | None = None, flags: Flags[e.IpcFlag] | None = None, **call_options: Unpack[CallOptions]) -> t.MsgrcvResult:
        """Takes a message from a queue, waiting for one. Returns the length of its text.

        Args:
            id: The queue, from msgget.
            count: The most bytes of text to take.
            type: 0 takes the oldest message, N the oldest of type N, and -N the lowest type up to N. Left out: 0.
            flags: IPC_NOWAIT, MSG_NOERROR, MSG_EXCEPT or MSG_COPY.
        """
        return await self._call("msgrcv", t.MsgrcvResult, locals())

    async def msgctl(self, id: Handle, cmd: e.MsgctlCommand, status: t.MessageQueueStatusInput | None = None, **call_options: Unpack[CallOptions]) -> t.MsgctlResult:
        """Examines, changes or removes a message queue. Removal wakes its waiters with EIDRM.

        Args:
            id: The queue, from msgget.
            cmd: What to do.
            status: For IPC_SET.
        """
        return await self._call("msgctl", t.MsgctlResult, locals())

    async def semget(self, key: Handle, count: int, flags: Flags[e.IpcFlag] | None = None, mode: int | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Finds or makes a set of System V semaphores, which start at 0. Returns its id.

        Args:
            key: A number, a result of ftok, or "IPC_PRIVATE" for a new object that no key leads to.
            count: How many semaphores. 0 will do for a set that exists.
            flags: IPC_CREAT, perhaps with IPC_EXCL. Left out: find one that exists.
            mode: The permissions of a new object, with no umask. Of one that exists, the access to ask for. Left out: 0o600.
        """
        return await self._call("semget", t.PlainResult, locals())

    async def semop(self, id: Handle, ops: Sequence[t.SemOpInput], **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Changes semaphores, waiting until all the operations can be done at once.

        Args:
            id: The set, from semget.
            ops: Either all are done, in order, or none is.
        """
        return await self._call("semop", t.PlainResult, locals())

    async def semtimedop(self, id: Handle, ops: Sequence[t.SemOpInput], timeout: t.TimespecInput | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Like semop, but fails with EAGAIN once it has waited for a time.

        Args:
            id: The set, from semget.
            ops: Either all are done, in order, or none is.
            timeout: How long to wait. Left out: for ever.
        """
        return await self._call("semtimedop", t.PlainResult, locals())

    async def semctl(self, id: Handle, *, num: int | None = None, cmd: e.SemctlCommand, value: int | None = None, values: Sequence[int] | None = None, status: t.SemaphoreSetStatusInput | None = None, **call_options: Unpack[CallOptions]) -> t.SemctlResult:
        """Reads or sets semaphores' values, or examines, changes or removes their set.

        Args:
            id: The set, from semget.
            num: Which semaphore, for the commands that act on one. Left out: 0.
            cmd: What to do.
            value: For SETVAL.
            values: For SETALL: one for each semaphore. Too few is ERANGE.
            status: For IPC_SET.
        """
        return await self._call("semctl", t.SemctlResult, locals())

    async def shmget(self, key: Handle, size: int, flags: Flags[e.IpcFlag] | None = None, mode: int | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Finds or makes a System V shared memory segment, full of zeros. Returns its id.

        Args:
            key: A number, a result of ftok, or "IPC_PRIVATE" for a new object that no key leads to.
            size: In bytes. 0 will do for a segment that exists.
            flags: IPC_CREAT, perhaps with IPC_EXCL. Left out: find one that exists.
            mode: The permissions of a new object, with no umask. Of one that exists, the access to ask for. Left out: 0o600.
        """
        return await self._call("shmget", t.PlainResult, locals())

    async def shmat(self, id: Handle, address: Handle | None = None, offset: int | None = None, flags: Flags[e.IpcFlag] | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Maps a segment into the process. Returns its address, for readMemory and writeMemory.

        Args:
            id: The segment, from shmget.
            address: Where to put it. 0 is anywhere. Left out: 0.
            offset: Bytes to add to `address`, to reach inside a mapping that has a name. Left out: 0.
            flags: SHM_RDONLY, SHM_RND, SHM_REMAP or SHM_EXEC.
        """
        return await self._call("shmat", t.PlainResult, locals())

    async def shmdt(self, address: Handle, offset: int | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Unmaps a segment from the process.

        Args:
            address: What shmat returned.
            offset: Bytes to add to `address`, to reach inside a mapping that has a name. Left out: 0.
        """
        return await self._call("shmdt", t.PlainResult, locals())

    async def shmctl(self, id: Handle, cmd: e.ShmctlCommand, status: t.SharedMemoryStatusInput | None = None, **call_options: Unpack[CallOptions]) -> t.ShmctlResult:
        """Examines, changes, locks or removes a shared memory segment.

        Args:
            id: The segment, from shmget.
            cmd: What to do.
            status: For IPC_SET.
        """
        return await self._call("shmctl", t.ShmctlResult, locals())

    async def mq_open(self, name: Bytes | Pointer, flags: Flags[e.OpenFlag] | None = None, mode: int | None = None, attributes: t.MqAttributesInput | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Opens or makes a POSIX message queue. Returns a descriptor, which exec closes.

        Args:
            name: A slash and then a name with none, such as "/jobs".
            flags: One access mode, and any options. Left out: "O_RDONLY".
            mode: The permissions of a new file, before the umask. Left out: 0o666.
            attributes: A new queue's sizes. Left out: the kernel's.
        """
        return await self._call("mq_open", t.PlainResult, locals())

    async def mq_close(self, fd: Handle, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Closes a queue's descriptor. The queue and its messages stay.

        Args:
            fd: The queue, from mq_open.
        """
        return await self._call("mq_close", t.PlainResult, locals())

    async def mq_unlink(self, name: Bytes | Pointer, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Removes a queue's name. The queue lasts while it is open.

        Args:
            name: A slash and then a name with none, such as "/jobs".
        """
        return await self._call("mq_unlink", t.PlainResult, locals())

    async def mq_send(self, fd: Handle, data: Bytes | Pointer, priority: int | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Adds a message to a queue, waiting while it is full.

        Args:
            fd: The queue, from mq_open.
            data: The message.
            priority: From 0 to 32767. Higher ones are received first. Left out: 0.
        """
        return await self._call("mq_send", t.PlainResult, locals())

    async def mq_receive(self, fd: Handle, count: int | None = None, **call_options: Unpack[CallOptions]) -> t.MqReceiveResult:
        """Takes the oldest message of the highest priority, waiting for one. Returns its length.

        Args:
            fd: The queue, from mq_open.
            count: The room for it: at least the queue's messageSize. Left out: 8192.
        """
        return await self._call("mq_receive", t.MqReceiveResult, locals())

    async def mq_timedsend(self, fd: Handle, data: Bytes | Pointer, priority: int | None = None, deadline: t.TimespecInput | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Like mq_send, but fails with ETIMEDOUT if it is still waiting at a deadline.

        Args:
            fd: The queue, from mq_open.
            data: The message.
            priority: From 0 to 32767. Higher ones are received first. Left out: 0.
            deadline: When to give up: a time on CLOCK_REALTIME, not a duration. Left out: never.
        """
        return await self._call("mq_timedsend", t.PlainResult, locals())

    async def mq_timedreceive(self, fd: Handle, count: int | None = None, deadline: t.TimespecInput | None = None, **call_options: Unpack[CallOptions]) -> t.MqReceiveResult:
        """Like mq_receive, but fails with ETIMEDOUT if it is still waiting at a deadline.

        Args:
            fd: The queue, from mq_open.
            count: The room for it: at least the queue's messageSize. Left out: 8192.
            deadline: When to give up: a time on CLOCK_REALTIME, not a duration. Left out: never.
        """
        return await self._call("mq_timedreceive", t.MqReceiveResult, locals())

    async def mq_getattr(self, fd: Handle, **call_options: Unpack[CallOptions]) -> t.MqGetattrResult:
        """Gets a queue's sizes, how many messages it holds, and whether this descriptor waits.

        Args:
            fd: The queue, from mq_open.
        """
        return await self._call("mq_getattr", t.MqGetattrResult, locals())

    async def mq_setattr(self, fd: Handle, attributes: t.MqAttributesInput, **call_options: Unpack[CallOptions]) -> t.MqSetattrResult:
        """Sets or clears O_NONBLOCK on a queue's open description.

        Args:
            fd: The queue, from mq_open.
            attributes: Only `flags` counts.
        """
        return await self._call("mq_setattr", t.MqSetattrResult, locals())

    async def mq_notify(self, fd: Handle, event: t.SignalEventInput | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Asks to be told, once, when a message reaches the empty queue and nobody waits for it.

        Args:
            fd: The queue, from mq_open.
            event: How. Left out: withdraw the request.
        """
        return await self._call("mq_notify", t.PlainResult, locals())

    async def shm_open(self, name: Bytes | Pointer, flags: Flags[e.OpenFlag] | None = None, mode: int | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Opens or makes a shared memory object: a file in /dev/shm, to size with ftruncate and then map.

        Args:
            name: A slash and then a name with none, such as "/jobs".
            flags: One access mode, and any options. Left out: "O_RDONLY".
            mode: The permissions of a new file, before the umask. Left out: 0o666.
        """
        return await self._call("shm_open", t.PlainResult, locals())

    async def shm_unlink(self, name: Bytes | Pointer, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Removes a shared memory object's name. It lasts while it is open or mapped.

        Args:
            name: A slash and then a name with none, such as "/jobs".
        """
        return await self._call("shm_unlink", t.PlainResult, locals())

    async def mmap(self, *, address: Handle | None = None, address_offset: int | None = None, length: int, protection: Flags[e.MemoryProtection] | None = None, flags: Flags[e.MapFlag], extra_bits: int | None = None, fd: Handle | None = None, offset: int | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Maps a file, or zeroed memory, into the process. Returns its address.

        Args:
            address: Where to put it: a hint, but for MAP_FIXED. 0 is anywhere. Left out: 0.
            address_offset: Bytes to add to `address`, to reach inside a mapping that has a name. Left out: 0.
            length: How many bytes. The kernel rounds it up to whole pages.
            protection: What may be done with it. Left out: "PROT_READ" | "PROT_WRITE".
            flags: MAP_SHARED or MAP_PRIVATE, and any options.
            extra_bits: Raw bits to OR into `flags`, for values that have no name here.
            fd: The file. With MAP_ANONYMOUS there is none. Left out: -1.
            offset: Where in the file it starts: a multiple of the page size. Left out: 0.
        """
        return await self._call("mmap", t.PlainResult, locals())

    async def munmap(self, address: Handle, *, offset: int | None = None, length: int, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Removes whatever is mapped in a range.

        Args:
            address: The start of a page.
            offset: Bytes to add to `address`, to reach inside a mapping that has a name. Left out: 0.
            length: How many bytes. The kernel rounds it up to whole pages.
        """
        return await self._call("munmap", t.PlainResult, locals())

    async def mremap(self, address: Handle, *, offset: int | None = None, length: int, new_length: int, flags: Flags[e.MremapFlag] | None = None, new_address: Handle | None = None, new_offset: int | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Grows, shrinks or moves a mapping, as realloc does for a large block. Returns its address.

        Args:
            address: The start of a page.
            offset: Bytes to add to `address`, to reach inside a mapping that has a name. Left out: 0.
            length: How many bytes. The kernel rounds it up to whole pages.
            new_length: How many bytes it is to have.
            flags: Left out: it stays where it is.
            new_address: For MREMAP_FIXED. Left out: 0.
            new_offset: Bytes to add to `newAddress`, to reach inside a mapping that has a name. Left out: 0.
        """
        return await self._call("mremap", t.PlainResult, locals())

    async def brk(self, address: Handle | None = None, offset: int | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Moves the end of the heap. This is the kernel's call: it returns the end, which is the old one if it refused.

        Args:
            address: The new end. 0 only asks where it is. Left out: 0.
            offset: Bytes to add to `address`, to reach inside a mapping that has a name. Left out: 0.
        """
        return await self._call("brk", t.PlainResult, locals())

    async def mprotect(self, address: Handle, *, offset: int | None = None, length: int, protection: Flags[e.MemoryProtection], **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Changes what may be done with a range of memory.

        Args:
            address: The start of a page.
            offset: Bytes to add to `address`, to reach inside a mapping that has a name. Left out: 0.
            length: How many bytes. The kernel rounds it up to whole pages.
            protection: What may be done from now on.
        """
        return await self._call("mprotect", t.PlainResult, locals())

    async def msync(self, address: Handle, *, offset: int | None = None, length: int, flags: Flags[e.MsyncFlag] | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Writes a shared mapping's changes to its file's storage.

        Args:
            address: The start of a page.
            offset: Bytes to add to `address`, to reach inside a mapping that has a name. Left out: 0.
            length: How many bytes. The kernel rounds it up to whole pages.
            flags: Whether to wait. Left out: "MS_SYNC".
        """
        return await self._call("msync", t.PlainResult, locals())

    async def madvise(self, address: Handle, *, offset: int | None = None, length: int, advice: e.MemoryAdvice, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Says how a range of memory will be used, or has its pages dropped.

        Args:
            address: The start of a page.
            offset: Bytes to add to `address`, to reach inside a mapping that has a name. Left out: 0.
            length: How many bytes. The kernel rounds it up to whole pages.
            advice: What to say.
        """
        return await self._call("madvise", t.PlainResult, locals())

    async def mlock(self, address: Handle, *, offset: int | None = None, length: int, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Keeps a range in physical memory, within RLIMIT_MEMLOCK.

        Args:
            address: Anywhere in the first page.
            offset: Bytes to add to `address`, to reach inside a mapping that has a name. Left out: 0.
            length: How many bytes. The kernel rounds it up to whole pages.
        """
        return await self._call("mlock", t.PlainResult, locals())

    async def munlock(self, address: Handle, *, offset: int | None = None, length: int, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Lets a range be paged out again.

        Args:
            address: Anywhere in the first page.
            offset: Bytes to add to `address`, to reach inside a mapping that has a name. Left out: 0.
            length: How many bytes. The kernel rounds it up to whole pages.
        """
        return await self._call("munlock", t.PlainResult, locals())

    async def mlockall(self, flags: Flags[e.MlockallFlag], **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Keeps the whole process in physical memory, within RLIMIT_MEMLOCK.

        Args:
            flags: MCL_CURRENT, MCL_FUTURE or both.
        """
        return await self._call("mlockall", t.PlainResult, locals())

    async def munlockall(self, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Unlocks all memory, and cancels MCL_FUTURE."""
        return await self._call("munlockall", t.PlainResult, locals())

    async def memfd_create(self, name: Bytes | Pointer, flags: Flags[e.MemfdFlag] | None = None, *, extra_bits: int | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Makes an empty file that lives in memory and has no path. Returns a descriptor.

        Args:
            name: A label, shown under /proc. It need not be unique.
            flags: Options.
            extra_bits: Raw bits to OR into `flags`, for values that have no name here.
        """
        return await self._call("memfd_create", t.PlainResult, locals())

    async def read_memory(self, address: Handle, *, offset: int | None = None, count: int, **call_options: Unpack[CallOptions]) -> t.DataResult:
        """Reads the process's memory. Returns how many bytes, which stops short at a page that cannot be read.

        Args:
            address: The first byte, such as what mmap or shmat returned.
            offset: Bytes to add to `address`, to reach inside a mapping that has a name. Left out: 0.
            count: How many bytes.
        """
        return await self._call("readMemory", t.DataResult, locals())

    async def write_memory(self, address: Handle, *, offset: int | None = None, data: Bytes | Pointer, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Writes to the process's memory. Returns how many bytes, which stops short at a page that cannot be written.

        Args:
            address: The first byte, such as what mmap or shmat returned.
            offset: Bytes to add to `address`, to reach inside a mapping that has a name. Left out: 0.
            data: The bytes. A raw pointer copies them from other memory.
        """
        return await self._call("writeMemory", t.PlainResult, locals())

    async def futex(self, address: Handle, *, offset: int | None = None, op: e.FutexOp, flags: Flags[e.FutexFlag] | None = None, value: int | None = None, timeout: t.TimespecInput | None = None, count: int | None = None, bitset: int | None = None, other_count: int | None = None, other_address: Handle | None = None, other_offset: int | None = None, operation: int | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Sleeps on a word of memory, or wakes those who do. Between processes it needs MAP_SHARED.

        Args:
            address: The word: 4 bytes, at a multiple of 4.
            offset: Bytes to add to `address`, to reach inside a mapping that has a name. Left out: 0.
            op: What to do. Each says which further arguments it takes.
            flags: Options.
            value: What the word must still hold.
            timeout: For FUTEX_WAIT how long to wait, and for the others until when. Left out: for ever.
            count: The most sleepers to wake. Left out: 1.
            bitset: For the BITSET operations. Left out: all bits.
            other_count: The most sleepers to move to the other word, or wake there.
            other_address: The other word.
            other_offset: Bytes to add to `otherAddress`, to reach inside a mapping that has a name.
            operation: What C's FUTEX_OP macro gives.
        """
        return await self._call("futex", t.PlainResult, locals())

    async def ioctl(self, fd: Handle, request: e.IoctlRequest, enabled: bool | None = None, window_size: t.WindowSizeInput | None = None, arg: int | None = None, pgid: Handle | None = None, flags: Flags[e.OpenFlag] | None = None, signal: e.Signal | None = None, **call_options: Unpack[CallOptions]) -> t.IoctlResult:
        """Makes a request of the device or object behind a descriptor.

        Args:
            fd: The descriptor.
            request: What to do. Each says which further argument it takes.
            enabled: For the requests that turn something on or off.
            window_size: For TIOCSWINSZ.
            arg: For TIOCSCTTY: 1 asks to take it from another session, in vain here.
            pgid: For TIOCSPGRP.
            flags: For TIOCGPTPEER.
            signal: For TIOCSIG.
        """
        return await self._call("ioctl", t.IoctlResult, locals())

    async def posix_openpt(self, flags: Flags[e.OpenFlag] | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Makes a pseudo-terminal. Returns its master: what is written there is typed at the slave.

        Args:
            flags: As for open. Left out: "O_RDWR" | "O_NOCTTY".
        """
        return await self._call("posix_openpt", t.PlainResult, locals())

    async def unlockpt(self, fd: Handle, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Allows a pseudo-terminal's slave to be opened. Linux needs no grantpt.

        Args:
            fd: The master, from posix_openpt.
        """
        return await self._call("unlockpt", t.PlainResult, locals())

    async def ptsname(self, fd: Handle, **call_options: Unpack[CallOptions]) -> t.PtsnameResult:
        """Gets the path of a master's slave, and returns 0. ioctl's TIOCGPTPEER needs no path.

        Args:
            fd: The master, from posix_openpt.
        """
        return await self._call("ptsname", t.PtsnameResult, locals())

    async def isatty(self, fd: Handle, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Returns 1 for a terminal. Otherwise it returns 0, not -1, and sets errno.

        Args:
            fd: The descriptor.
        """
        return await self._call("isatty", t.PlainResult, locals())

    async def tcgetattr(self, fd: Handle, **call_options: Unpack[CallOptions]) -> t.TermiosResult:
        """Gets a terminal's settings, in the form that tcsetattr takes.

        Args:
            fd: The terminal.
        """
        return await self._call("tcgetattr", t.TermiosResult, locals())

    async def tcsetattr(self, fd: Handle, *, action: e.TcsetattrAction | None = None, attributes: t.TermiosInput, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Changes a terminal's settings. Unless all are given, it gets the current ones first.

        Args:
            fd: The terminal.
            action: When. Left out: "TCSANOW".
            attributes: What is left out keeps its value. A list of flags replaces the whole of that list.
        """
        return await self._call("tcsetattr", t.PlainResult, locals())

    async def tcdrain(self, fd: Handle, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Waits until all output has been sent. On a pseudo-terminal, it already has.

        Args:
            fd: The terminal.
        """
        return await self._call("tcdrain", t.PlainResult, locals())

    async def tcflush(self, fd: Handle, queue: e.TerminalQueue, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Drops what waits in a terminal.

        Args:
            fd: The terminal.
            queue: Which way.
        """
        return await self._call("tcflush", t.PlainResult, locals())

    async def tcflow(self, fd: Handle, action: e.TcflowAction, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Pauses or resumes a terminal's output or input.

        Args:
            fd: The terminal.
            action: What to do.
        """
        return await self._call("tcflow", t.PlainResult, locals())

    async def tcsendbreak(self, fd: Handle, duration_ms: int | None = None, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Sends a break on a serial line. On a pseudo-terminal, it does nothing.

        Args:
            fd: The terminal.
            duration_ms: How long. 0 is a quarter of a second. Left out: 0.
        """
        return await self._call("tcsendbreak", t.PlainResult, locals())

    async def tcgetpgrp(self, fd: Handle, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Returns a terminal's foreground process group.

        Args:
            fd: The process's controlling terminal, or a master.
        """
        return await self._call("tcgetpgrp", t.PlainResult, locals())

    async def tcsetpgrp(self, fd: Handle, pgid: Handle, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Puts a process group in the foreground. A caller in the background gets SIGTTOU.

        Args:
            fd: The process's controlling terminal, or a master.
            pgid: A group in the caller's session.
        """
        return await self._call("tcsetpgrp", t.PlainResult, locals())

    async def tcgetsid(self, fd: Handle, **call_options: Unpack[CallOptions]) -> t.PlainResult:
        """Returns the session that a terminal controls.

        Args:
            fd: The process's controlling terminal, or a master.
        """
        return await self._call("tcgetsid", t.PlainResult, locals())
