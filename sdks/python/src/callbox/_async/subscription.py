"""A subscription, as server-sent events. A reader that is slow holds the server back by TCP."""

import socket
import time
from collections.abc import AsyncGenerator, Callable
from contextlib import aclosing, suppress
from typing import Any

import httpx

from .._wire.answers import EventParser, connection_lost, not_callbox, read_answer, read_data
from .._wire.retry import Backoff
from ..errors import CallboxError, ConnectionLostError
from .transport import AsyncTransport

_EVENT_STREAM = "text/event-stream"

# A connection that lasted this long ends a run of failures, even if it brought no event.
_STEADY_SECONDS = 5


class AsyncSubscription:
    def __init__(self, transport: AsyncTransport, body: Callable[[], bytes], resumes: bool) -> None:
        """`body` gives the request, at the start and, if it `resumes`, after each break."""
        self.tries = 0
        self._transport = transport
        self._body = body
        self._resumes = resumes
        self._response: httpx.Response | None = None
        self._is_interrupted = False

    def interrupt(self) -> None:
        """Ends `events` with no error, even while another thread or task is waiting in it."""
        self._is_interrupted = True
        if response := self._response:
            with suppress(OSError):
                stream = response.extensions["network_stream"]
                stream.get_extra_info("socket").shutdown(socket.SHUT_RDWR)

    async def events(self) -> AsyncGenerator[dict[str, Any], None]:
        backoff = Backoff()
        while not self._is_interrupted:
            self.tries += 1
            began = time.monotonic()
            try:
                async with aclosing(self._listen()) as events:
                    async for event in events:
                        backoff.reset()
                        yield event
                return
            except CallboxError as error:
                if self._is_interrupted:
                    return
                was_steady = time.monotonic() - began > _STEADY_SECONDS
                if was_steady and isinstance(error, ConnectionLostError):
                    backoff.reset()
                await self._transport.pause_or_raise(error, backoff, self._resumes)

    async def _listen(self) -> AsyncGenerator[dict[str, Any], None]:
        url = self._transport.url
        request = self._transport.graphql_request(self._body(), accept=_EVENT_STREAM)
        async with self._transport.open(request) as response:
            if not response.headers.get("content-type", "").startswith(_EVENT_STREAM):
                read_answer(url, response.status_code, await response.aread())
                raise not_callbox(url, response.status_code)
            parser = EventParser()
            self._response = response
            try:
                if self._is_interrupted:
                    return
                is_complete = False
                # It is read to its end, so that the connection can serve another request.
                async for chunk in response.aiter_bytes():
                    for name, data in parser.feed(chunk):
                        is_complete |= name == b"complete"
                        if name == b"next":
                            yield read_data(url, response.status_code, data)
            finally:
                self._response = None
        if not is_complete:
            raise connection_lost(url, "the events stopped early")
