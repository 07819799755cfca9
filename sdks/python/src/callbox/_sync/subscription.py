# Generated from ../_async/subscription.py by `npm run generate`. Do not edit.
# ruff: noqa: E501, E701, E702, I001, RUF022, RUF100
# fmt: off
"""A subscription, as server-sent events. A reader that is slow holds the server back by TCP."""

import socket
import time
from collections.abc import Generator, Callable
from contextlib import closing, suppress
from typing import Any

import httpx

from .._wire.answers import EventParser, connection_lost, not_callbox, read_answer, read_data
from .._wire.retry import Backoff
from ..errors import CallboxError, ConnectionLostError
from .transport import Transport

_EVENT_STREAM = "text/event-stream"

# A connection that lasted this long ends a run of failures, even if it brought no event.
_STEADY_SECONDS = 5


class Subscription:
    def __init__(self, transport: Transport, body: Callable[[], bytes], resumes: bool) -> None:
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

    def events(self) -> Generator[dict[str, Any], None, None]:
        backoff = Backoff()
        while not self._is_interrupted:
            self.tries += 1
            began = time.monotonic()
            try:
                with closing(self._listen()) as events:
                    for event in events:
                        backoff.reset()
                        yield event
                return
            except CallboxError as error:
                if self._is_interrupted:
                    return
                was_steady = time.monotonic() - began > _STEADY_SECONDS
                if was_steady and isinstance(error, ConnectionLostError):
                    backoff.reset()
                self._transport.pause_or_raise(error, backoff, self._resumes)

    def _listen(self) -> Generator[dict[str, Any], None, None]:
        url = self._transport.url
        request = self._transport.graphql_request(self._body(), accept=_EVENT_STREAM)
        with self._transport.open(request) as response:
            if not response.headers.get("content-type", "").startswith(_EVENT_STREAM):
                read_answer(url, response.status_code, response.read())
                raise not_callbox(url, response.status_code)
            parser = EventParser()
            self._response = response
            try:
                if self._is_interrupted:
                    return
                is_complete = False
                # It is read to its end, so that the connection can serve another request.
                for chunk in response.iter_bytes():
                    for name, data in parser.feed(chunk):
                        is_complete |= name == b"complete"
                        if name == b"next":
                            yield read_data(url, response.status_code, data)
            finally:
                self._response = None
        if not is_complete:
            raise connection_lost(url, "the events stopped early")
