from __future__ import annotations

import codecs
from collections.abc import AsyncGenerator, Sequence
from contextlib import aclosing, suppress
from typing import Any

from .._wire import operations
from .._wire.codec import to_content
from .._wire.document import Selection, asked, observed
from ..enums import Errno, OutputStream, Signal, SignalScope
from ..errors import NotFoundError, SandboxEndedError, WaitTimeoutError
from ..types import CommandInfo, CommandResult, OutputChunk, Step
from ..values import Changes, Data
from .api import AsyncApi
from .primitives import Lock

# As base64 this fits the least that a server may allow a request.
_PIECE_BYTES = 128 << 10

_Decoder = codecs.getincrementaldecoder("utf-8")


class AsyncCommand:
    """A command that was started. Iterate over it for its output. Leaving `with` kills it."""

    def __init__(self, api: AsyncApi, info: CommandInfo, is_owned: bool) -> None:
        self.id = info.id
        self.pid = info.pid
        """Its process, which leads a session of its own. 0 if none could be made."""
        self._api = api
        self._is_owned = is_owned
        self._writing = Lock()

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.id}>"

    async def __aenter__(self) -> AsyncCommand:
        return self

    async def __aexit__(self, *_: object) -> None:
        if self._is_owned:
            with suppress(NotFoundError, SandboxEndedError):
                await self.kill()

    def __aiter__(self) -> AsyncGenerator[OutputChunk, None]:
        return self.output()

    async def output(
        self, *, offset: int = 0, tail: int | None = None
    ) -> AsyncGenerator[OutputChunk, None]:
        """Both streams, until the command ends.

        Each byte comes once, whatever happens to the connection, unless the command has dropped
        it: a chunk's `missed` counts those. A chunk's `data.text` has only whole characters.

        Args:
            offset: Where to begin, counting the bytes of both streams.
            tail: Begin no more than this many bytes before the end of what it has written so far.
        """
        decoders = {stream: _Decoder("replace") for stream in OutputStream}
        position: dict[str, Any] = {"command": self.id, "offset": offset, "tail": tail}
        watching = self._api.watch(operations.command_output, position, resumes=True)
        async with aclosing(watching) as chunks:
            async for chunk in chunks:
                position.update(offset=chunk.offset + len(chunk.data), tail=None)
                if chunk.missed:
                    for decoder in decoders.values():
                        decoder.reset()
                if chunk.data:
                    chunk.data._text = decoders[chunk.stream].decode(chunk.data)
                    yield chunk

        # A character that was never finished is invalid after all.
        for stream, decoder in decoders.items():
            rest = Data()
            rest._text = decoder.decode(b"", final=True)
            if rest.text:
                yield OutputChunk(stream=stream, offset=position["offset"], missed=0, data=rest)

    async def write(self, data: str | bytes) -> bool:
        """Adds to its input. False if it has ended, or its input was closed."""
        whole = to_content(data, "A command's input")
        async with self._writing:
            for start in range(0, len(whole) or 1, _PIECE_BYTES):
                arguments = {"command": self.id, "data": whole[start : start + _PIECE_BYTES]}
                if not await self._api.ask(operations.send_input, arguments):
                    return False
        return True

    async def close_input(self) -> bool:
        """Ends its input, after all that was written."""
        async with self._writing:
            return await self._api.ask(operations.send_input, {"command": self.id, "close": True})

    async def kill(
        self, signal: Signal = Signal.SIGKILL, *, scope: SignalScope | None = None
    ) -> bool:
        """Signals its process group, unless `scope` says otherwise. False if none is left."""
        arguments = {"command": self.id, "signal": signal, "scope": scope}
        return await self._api.ask(operations.signal_command, arguments)

    async def resize(self, *, rows: int, columns: int) -> bool:
        """Changes its terminal's size. False if it has ended."""
        arguments = {"command": self.id, "rows": rows, "columns": columns}
        return await self._api.ask(operations.resize_terminal, arguments)

    async def wait(
        self,
        *,
        wait_ms: int | None = None,
        output: bool = True,
        changes: Changes = False,
        source: bool = False,
    ) -> CommandResult:
        """Gives its result, whatever its exit status. It can be asked again.

        Args:
            wait_ms: Raise WaitTimeoutError after this long, and leave it running.
            output: False leaves out `stdout` and `stderr`, for one who has read them as they came.
            changes: Also give what it did to the files. Needs `track_changes` at the start.
            source: Also give each traced call's `source`: the line of the program that led to it.
        """
        include = observed(changes) + asked(source=source)
        selection = Selection(include, omit=() if output else ("stdout", "stderr"))
        result = await self._api.poll(
            operations.await_command, {"command": self.id}, selection, until=bool, wait_ms=wait_ms
        )
        if result is None:
            raise WaitTimeoutError(
                f"The command is still running after {wait_ms} ms. Wait again, or kill it."
            )
        return result

    async def step(
        self,
        *,
        tid: int | None = None,
        fail: Errno | None = None,
        until: Sequence[str] | None = None,
        wait_ms: int | None = None,
        source: bool = True,
    ) -> Step:
        """Lets one thread make its call, in a command that was started with `stepping`.

        Args:
            tid: Left out: the thread that has waited longest.
            fail: The call is not made, and fails with this.
            until: All threads then run until one is about to make one of these. []: to the end.
            wait_ms: How long to wait for a thread to stop, or for the end. Left out: 5 seconds.
            source: False leaves out each call's `source`.
        """
        arguments = {
            "command": self.id,
            "tid": tid,
            "fail": fail,
            "until": until,
            "wait_ms": wait_ms,
        }
        selection = Selection(asked(source=source))
        return await self._api.ask(operations.step_command, arguments, selection, takes_ms=wait_ms)

    async def await_step(self, *, wait_ms: int | None = None, source: bool = True) -> Step:
        """Says where its threads are stopped. It answers as `step` does, but lets none go."""
        arguments = {"command": self.id, "wait_ms": wait_ms}
        selection = Selection(asked(source=source))
        return await self._api.ask(operations.await_step, arguments, selection, takes_ms=wait_ms)
