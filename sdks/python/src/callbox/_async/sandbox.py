from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from contextlib import aclosing, suppress
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar, overload

from .. import types
from .._wire import operations
from .._wire.document import Operation, Selection, asked, observed
from .._wire.schema import snake_case
from .._wire.settings import DEFAULT_RETRY_MS
from .._wire.tables import COSTLY
from ..enums import CallState
from ..errors import BadInputError, NotFoundError, SandboxEndedError, WaitTimeoutError
from ..values import Changes, Handle
from .api import AsyncApi
from .command import AsyncCommand
from .files import AsyncFiles
from .process import AsyncControlledProcess, AsyncProcess

if TYPE_CHECKING:
    from typing_extensions import Unpack

CommandLine: TypeAlias = str | Sequence[str | os.PathLike[str]]
"""A line for /bin/sh, or a program and its arguments, which no shell then reads."""

_Result = TypeVar("_Result", bound=types.CallResult)
_SHELL = "if command -v bash >/dev/null; then exec bash -i; else exec sh -i; fi"
_PARTS = [snake_case(part) for part in COSTLY["Sandbox"]]


def _command_input(line: CommandLine, options: Mapping[str, Any]) -> dict[str, Any]:
    if isinstance(line, bytes) or not isinstance(line, Sequence):
        raise BadInputError("A command is a line for the shell, or a program and its arguments.")
    return {**options, "shell" if isinstance(line, str) else "argv": line}


class AsyncSandbox(AsyncProcess):
    """A Linux container. Its `calls`, `batch` and `fork` are those of its first process.

    Leaving `with` destroys one that was created here or, if it is persistent, stops it. One that
    was attached to is left as it is.
    """

    def __init__(self, api: AsyncApi, info: types.SandboxInfo, is_owned: bool) -> None:
        super().__init__(api, info.id, None)
        self.id = info.id
        self.info = info
        """As it was when it was created or attached to. `inspect` gives the present."""
        self.files = AsyncFiles(api, info.id)
        self._is_owned = is_owned
        self._owns_connection = False

    @classmethod
    async def create(
        cls,
        *,
        url: str | None = None,
        key: str | None = None,
        retry_ms: float = DEFAULT_RETRY_MS,
        **options: Unpack[types.SandboxOptions],
    ) -> AsyncSandbox:
        """Makes a sandbox.

        Args:
            url: The server. Left out: CALLBOX_URL, or else http://127.0.0.1:4000.
            key: Left out: CALLBOX_API_KEY.
            retry_ms: How long to go on trying what is safe to try again. 0 tries once.
            options: Such as `image`, `files`, `env`, `limits`, `ttl_seconds` and `persist`.
        """
        api = AsyncApi(url, key, retry_ms)
        return await cls._connect(api, operations.create_sandbox, {"input": options}, is_owned=True)

    @classmethod
    async def attach(
        cls,
        id: str,
        *,
        url: str | None = None,
        key: str | None = None,
        retry_ms: float = DEFAULT_RETRY_MS,
    ) -> AsyncSandbox:
        """Finds a sandbox that exists. `key` may also be a token from its `create_token`."""
        api = AsyncApi(url, key, retry_ms)
        return await cls._connect(api, operations.sandbox, {"id": id}, is_owned=False)

    @classmethod
    async def _connect(
        cls,
        api: AsyncApi,
        operation: Operation[types.SandboxInfo],
        arguments: Mapping[str, Any],
        is_owned: bool,
    ) -> AsyncSandbox:
        try:
            sandbox = cls(api, await api.ask(operation, arguments), is_owned)
        except BaseException:
            await api.close()
            raise
        sandbox._owns_connection = True
        return sandbox

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.id}>"

    async def __aenter__(self) -> AsyncSandbox:
        return self

    async def __aexit__(self, *_: object) -> None:
        try:
            if self._is_owned:
                with suppress(SandboxEndedError):
                    await (self.stop() if self.info.persistence else self.destroy())
        finally:
            await self.close()

    async def close(self) -> None:
        """Closes the connections that `create` or `attach` opened, and leaves the sandbox be."""
        if self._owns_connection:
            await self._api.close()

    async def run(
        self,
        command: CommandLine,
        *,
        changes: Changes = False,
        source: bool = False,
        **options: Unpack[types.CommandOptions],
    ) -> types.CommandResult:
        """Runs a command to its end, and gives its result whatever its exit status.

        Args:
            command: A line for /bin/sh, or a list of a program and its arguments.
            changes: Also give what it did to /work, /tmp and /dev/shm.
            source: Also give each traced call's `source`: the line of the program that led to it.
            options: Such as `stdin`, `cwd`, `env`, `limits`, `trace` and `faults`.
        """
        arguments = {"sandbox": self.id, "command": _command_input(command, options)}
        limits = options.get("limits")
        takes_ms = limits.get("wall_ms") if isinstance(limits, Mapping) else 0
        selection = Selection(observed(changes) + asked(source=source))
        return await self._api.ask(operations.run_command, arguments, selection, takes_ms=takes_ms)

    async def start(
        self,
        command: CommandLine,
        *,
        track_changes: bool = False,
        **options: Unpack[types.CommandOptions],
    ) -> AsyncCommand:
        """Starts a command, with its input left open. It takes what `run` does.

        Args:
            track_changes: Read the files before and after, so that `wait` can give `changes`.
        """
        arguments = {
            "sandbox": self.id,
            "command": _command_input(command, options),
            "track_changes": track_changes,
        }
        info = await self._api.ask(operations.start_command, arguments)
        return AsyncCommand(self._api, info, is_owned=True)

    async def terminal(
        self,
        command: CommandLine = _SHELL,
        *,
        rows: int = 24,
        columns: int = 80,
        **options: Unpack[types.CommandOptions],
    ) -> AsyncCommand:
        """Starts a command on a terminal: by default bash if the image has it, or else sh."""
        options["tty"] = True
        options.setdefault("terminal", {"rows": rows, "columns": columns})
        return await self.start(command, **options)

    async def command(self, id: str) -> AsyncCommand:
        """Finds a command that was started earlier. Leaving its `with` does not kill it."""
        for info in (await self.inspect("commands")).commands:
            if info.id == id:
                return AsyncCommand(self._api, info, is_owned=False)
        raise NotFoundError(f"This sandbox has no command {id!r}. Use a command's id.")

    def process(self, handle: Handle) -> AsyncProcess:
        """Gives a controlled process that exists, by its pid or by a name bound with `as_`."""
        if not isinstance(handle, int | str):
            raise BadInputError(f"A process is a pid or a name, not {handle!r}.")
        return AsyncProcess(self._api, self.id, handle)

    async def create_process(
        self,
        *,
        as_: str | None = None,
        uid: int | None = None,
        gid: int | None = None,
        groups: Sequence[int] | None = None,
    ) -> AsyncControlledProcess:
        """Makes a controlled process in /work, which is a child of PID 1."""
        arguments = {"sandbox": self.id, "as_": as_, "uid": uid, "gid": gid, "groups": groups}
        info = await self._api.ask(operations.create_process, arguments, Selection(only="pid"))
        return AsyncControlledProcess(self._api, self.id, info.pid)

    @overload
    async def await_call(
        self,
        call: _Result,
        *,
        wait_ms: int | None = None,
        changes: Changes = False,
        explanation: bool = False,
    ) -> _Result: ...

    @overload
    async def await_call(
        self,
        call: str,
        *,
        wait_ms: int | None = None,
        changes: Changes = False,
        explanation: bool = False,
    ) -> types.CallResult: ...

    async def await_call(
        self,
        call: types.CallResult | str,
        *,
        wait_ms: int | None = None,
        changes: Changes = False,
        explanation: bool = False,
    ) -> types.CallResult:
        """Collects a call that answered BLOCKED.

        Args:
            call: Its result, its id or its `as_` name.
            wait_ms: Answer BLOCKED again after this long. Left out: wait as long as it takes.
        """
        id, calls = (call.id, (call.call,)) if isinstance(call, types.CallResult) else (call, None)
        return await self._api.poll(
            operations.await_call,
            {"sandbox": self.id, "id": id},
            Selection(observed(changes, explanation), calls=calls),
            until=lambda result: result.state != CallState.BLOCKED,
            wait_ms=wait_ms,
        )

    async def inspect(
        self, *parts: types.SandboxPart, memory_map: bool = False
    ) -> types.SandboxInfo:
        """Gives the sandbox as it is now, with the parts that are named, all from one look."""
        for part in parts:
            if part not in _PARTS:
                raise BadInputError(f"A sandbox has no part {part!r}, only {', '.join(_PARTS)}.")
        include = (*(f"Sandbox.{part}" for part in parts), *asked(memory_map=memory_map))
        return await self._api.ask(operations.sandbox, {"id": self.id}, Selection(include))

    async def checkpoint(self, name: str | None = None) -> types.Checkpoint:
        """Saves its writable files, for `restore` or for `Sandbox.create(from_=...)`."""
        return await self._api.ask(operations.create_checkpoint, {"sandbox": self.id, "name": name})

    async def restore(self, checkpoint: str) -> None:
        """Makes its writable files exactly a checkpoint's, or leaves them as they were."""
        await self._api.ask(operations.restore_checkpoint, {"sandbox": self.id, "id": checkpoint})

    async def create_image(self, name: str) -> types.Image:
        """Saves its root and /work as an image of this tenant's, in place of any with the name."""
        return await self._api.ask(operations.create_image, {"sandbox": self.id, "name": name})

    async def wait_for_port(self, port: int, *, wait_ms: int = 60_000) -> None:
        """Waits until a program listens on a TCP port, or raises WaitTimeoutError."""
        arguments = {"sandbox": self.id, "port": port}
        if not await self._api.poll(operations.await_port, arguments, until=bool, wait_ms=wait_ms):
            raise WaitTimeoutError(
                f"Nothing listened on port {port} within {wait_ms} ms. "
                "Read the output of the command that should, or raise wait_ms."
            )

    async def create_preview(self, port: int) -> types.Preview:
        """Gives one of its ports an address for HTTP. Whoever knows the address needs no key."""
        return await self._api.ask(operations.create_preview, {"sandbox": self.id, "port": port})

    async def delete_preview(self, id: str) -> bool:
        """Ends a preview's address and its connections. False if it was already gone."""
        return await self._api.ask(operations.delete_preview, {"id": id})

    async def set_network(self, network: types.NetworkInput | None) -> types.SandboxInfo:
        """Replaces the names that it may reach, and cuts other connections. None: no way out."""
        arguments = {"sandbox": self.id, "network": network}
        selection = Selection(("Sandbox.network",))
        return await self._api.ask(operations.set_network, arguments, selection)

    async def create_token(self, *, ttl_seconds: int | None = None) -> types.SandboxToken:
        """Makes a token that lets a browser, or another program, into this sandbox alone."""
        arguments = {"sandbox": self.id, "ttl_seconds": ttl_seconds}
        return await self._api.ask(operations.create_sandbox_token, arguments)

    async def extend(self, ttl_seconds: int) -> types.SandboxInfo:
        """Sets its time to live, counted from now."""
        arguments = {"id": self.id, "ttl_seconds": ttl_seconds}
        return await self._api.ask(operations.extend_sandbox, arguments)

    async def ended(self) -> types.SandboxEnding:
        """Waits until it ends or stops, and gives the reason."""
        watching = self._api.watch(operations.sandbox_ended, {"sandbox": self.id}, resumes=True)
        async with aclosing(watching) as endings:
            async for ending in endings:
                return ending
        raise SandboxEndedError("The server did not say how the sandbox ended.")

    async def stop(self) -> types.SandboxInfo:
        """Ends its processes and keeps its files, if it was created with `persist`."""
        return await self._api.ask(operations.stop_sandbox, {"id": self.id}, repeatable=True)

    async def resume(self) -> types.SandboxInfo:
        """Starts it if it is stopped, as any other use does too."""
        return await self._api.ask(operations.start_sandbox, {"id": self.id}, repeatable=True)

    async def destroy(self) -> bool:
        """Ends it for good, even if it is persistent. False if it was already gone."""
        try:
            return await self._api.ask(operations.destroy_sandbox, {"id": self.id})
        finally:
            await self.close()
