from __future__ import annotations

from collections.abc import AsyncGenerator, Mapping, Sequence
from contextlib import aclosing

from .._wire import operations
from .._wire.codec import encode_mode, to_bytes
from .._wire.document import Selection, asked
from .._wire.routes import query_string, route
from ..enums import Errno
from ..errors import BadInputError, LimitExceededError
from ..types import Entry, FileInput, Snapshot
from ..values import Bytes, Data, Upload
from .api import AsyncApi
from .primitives import Content
from .watch import AsyncFileWatch


class AsyncFiles:
    """A sandbox's files. A relative path starts at /work."""

    def __init__(self, api: AsyncApi, sandbox: str) -> None:
        self._api = api
        self._sandbox = sandbox

    def _route(self, kind: str, path: Bytes, **more: str | None) -> str:
        query = query_string(path=to_bytes(path, "path"), **more)
        return route("sandboxes", self._sandbox, kind) + query

    async def read(self, path: Bytes, *, max_bytes: int = 64 << 20) -> Data:
        """Gives a whole file, as bytes that also have `text`."""
        whole = bytearray()
        async with aclosing(self.stream(path)) as chunks:
            async for chunk in chunks:
                whole += chunk
                if len(whole) > max_bytes:
                    raise LimitExceededError(
                        f"The file has over {max_bytes} bytes. Raise max_bytes, or use stream()."
                    )
        return Data(whole)

    def stream(self, path: Bytes) -> AsyncGenerator[bytes, None]:
        """Gives a file of any size, in pieces."""
        return self._api.download(self._route("file", path))

    async def write(self, path: Bytes, content: Content, *, mode: int | None = None) -> None:
        """Writes a file whole, or leaves it as it was, and makes missing folders.

        Args:
            content: A string, bytes, a file that is open for reading, or an iterable of bytes.
            mode: With one, a new file takes the place of whatever has that name. With none it
                saves as an editor does, and a new file has 0o644.
        """
        octal = None if mode is None else encode_mode(mode)
        await self._api.upload("PUT", self._route("file", path, mode=octal), content)

    async def write_all(self, files: Mapping[str, str | bytes] | Sequence[FileInput]) -> None:
        """Writes many small files in one request."""
        await self._api.ask(operations.write_files, {"sandbox": self._sandbox, "files": files})

    async def list(
        self,
        path: Bytes = "/work",
        *,
        depth: int | None = None,
        ignore: Sequence[Bytes] | None = None,
        max_entries: int | None = None,
        content: bool = False,
        sha256: bool = False,
        target: bool = False,
    ) -> Snapshot:
        """Gives what is below a folder. A path that cannot be read gives `errno`.

        Args:
            depth: How many levels to list: 1 is one folder. Left out: all.
            ignore: Names to leave out at any level, such as "node_modules".
        """
        selection = Selection(asked(content=content, sha256=sha256, target=target), only="snapshot")
        inner = {"path": path, "depth": depth, "ignore": ignore, "max_entries": max_entries}
        info = await self._api.ask(
            operations.sandbox, {"id": self._sandbox}, selection, inner_arguments=inner
        )
        return info.snapshot

    async def stat(
        self, path: Bytes, *, content: bool = False, sha256: bool = False
    ) -> Entry | None:
        """Describes a file, a folder or a link itself. None if nothing has that name."""
        exact = to_bytes(path, "path")
        found = await self.list(exact, depth=0, content=content, sha256=sha256, target=True)
        if found.errno not in (None, Errno.ENOENT, Errno.ENOTDIR):
            raise BadInputError(f"{path!r} cannot be read ({found.errno}).", {"errno": found.errno})
        return found.entries[0] if found.entries else None

    async def exists(self, path: Bytes) -> bool:
        """Says whether anything has that name, even a link that leads nowhere."""
        return await self.stat(path) is not None

    async def remove(self, path: Bytes, *, recursive: bool = False) -> bool:
        """Removes a file, an empty folder, or with `recursive` any. False if there was none."""
        arguments = {"sandbox": self._sandbox, "path": path, "recursive": recursive}
        return await self._api.ask(operations.remove_file, arguments)

    async def rename(self, old: Bytes, new: Bytes, *, overwrite: bool = False) -> None:
        """Moves a file or a folder. It replaces what has the new name only with `overwrite`."""
        arguments = {"sandbox": self._sandbox, "from_": old, "to": new, "overwrite": overwrite}
        await self._api.ask(operations.rename_file, arguments)

    async def watch(
        self,
        path: Bytes = "/work",
        *,
        ignore: Sequence[Bytes] | None = None,
        content: bool = False,
        sha256: bool = False,
        target: bool = False,
    ) -> AsyncFileWatch:
        """Gives changes at and below a path. It is watching by the time this returns."""
        selection = Selection(asked(content=content, sha256=sha256, target=target))
        arguments = {"sandbox": self._sandbox, "path": path, "ignore": ignore}
        watch = AsyncFileWatch(self._api, operations.file_changes.request(arguments, selection))
        # The server's first event says that it is watching.
        await anext(watch, None)
        return watch

    def download_archive(self, path: Bytes = "/work") -> AsyncGenerator[bytes, None]:
        """Gives what is below a folder as a tar, in pieces."""
        return self._api.download(self._route("archive", path))

    async def upload_archive(
        self, path: Bytes, tar: Content, *, keep_owners: bool = False
    ) -> Upload:
        """Unpacks a tar, plain or gzipped, into a folder: all of it, or nothing."""
        address = self._route("archive", path, keepOwners="true" if keep_owners else "false")
        return Upload(**await self._api.upload("PUT", address, tar))
