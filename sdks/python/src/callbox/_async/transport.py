"""HTTP to one server: its pool of connections, and the tries of a request."""

import threading
from collections.abc import AsyncGenerator
from contextlib import asynccontextmanager
from typing import Any

import httpx

from .._wire import settings
from .._wire.answers import network_error, not_callbox, read_answer, read_data
from .._wire.codec import to_bytes
from .._wire.retry import Backoff, can_try_again
from ..errors import BadInputError, CallboxError
from .primitives import Content, body_of, connection_owner, sleep

# A server that has never answered is more likely a wrong address than a temporary fault.
_FIRST_CONTACT_RETRY_MS = 1000


class AsyncTransport:
    def __init__(self, url: str | None, key: str | None, retry_ms: float) -> None:
        if not isinstance(retry_ms, int | float) or not retry_ms >= 0:
            raise BadInputError("retry_ms is a number of milliseconds, 0 or more.")
        self.url = settings.server_url(url)
        self._graphql = httpx.URL(f"{self.url}/graphql")
        self._headers = {"authorization": settings.authorization(key)}
        self._retry_ms = retry_ms
        self._has_answered = False

        self._lock = threading.Lock()
        self._pool: httpx.AsyncClient | None = None
        self._owner: object = None
        self._users = 0
        self._is_closed = False

    async def close(self) -> None:
        """Requests that are under way finish. Later ones work too, but keep no connection open."""
        self._is_closed = True
        self._take_pool()
        await self._release_pool()

    def _take_pool(self) -> httpx.AsyncClient:
        with self._lock:
            if self._pool is None or self._owner != connection_owner():
                self._pool = httpx.AsyncClient(**settings.client_options(self._graphql))
                self._owner = connection_owner()
            self._users += 1
            return self._pool

    async def _release_pool(self) -> None:
        with self._lock:
            self._users -= 1
            if self._users or not self._is_closed:
                return
            pool, self._pool = self._pool, None
        if pool:
            await pool.aclose()

    @asynccontextmanager
    async def open(self, request: httpx.Request) -> AsyncGenerator[httpx.Response, None]:
        """One try. Gives a response with a status of success, whose body is still to be read."""
        pool = self._take_pool()
        try:
            response = await pool.send(request, stream=True)
            try:
                self._has_answered = True
                if response.status_code == 404 and request.url == self._graphql:
                    raise not_callbox(self.url, response.status_code)
                if not response.is_success:
                    read_answer(self.url, response.status_code, await response.aread())
                yield response
            finally:
                await response.aclose()
        except httpx.RequestError as error:
            raise network_error(self.url, error) from error
        finally:
            await self._release_pool()

    async def pause_or_raise(self, error: CallboxError, backoff: Backoff, repeatable: bool) -> None:
        if not can_try_again(error, repeatable):
            raise error
        limit_ms = self._retry_ms
        if not self._has_answered:
            limit_ms = min(limit_ms, _FIRST_CONTACT_RETRY_MS)
        await sleep(backoff.pause_after(error, limit_ms))

    def graphql_request(
        self, body: bytes, takes_ms: object = 0, accept: str = "application/json"
    ) -> httpx.Request:
        headers = {**self._headers, "content-type": "application/json", "accept": accept}
        timeouts = {"timeout": settings.timeouts(takes_ms)}
        return httpx.Request(
            "POST", self._graphql, headers=headers, content=body, extensions=timeouts
        )

    async def execute(self, body: bytes, repeatable: bool, takes_ms: object = 0) -> dict[str, Any]:
        """Gives the `data` of a query or a mutation."""
        backoff = Backoff()
        while True:
            try:
                async with self.open(self.graphql_request(body, takes_ms)) as response:
                    return read_data(self.url, response.status_code, await response.aread())
            except CallboxError as error:
                await self.pause_or_raise(error, backoff, repeatable)

    def _route_request(self, method: str, path: str, content: object = None) -> httpx.Request:
        headers = dict(self._headers)
        if method != "GET":
            headers["content-type"] = "application/octet-stream"
        if isinstance(content, bytes):
            headers["content-length"] = str(len(content))
        return httpx.Request(
            method,
            self.url + path,
            headers=headers,
            content=None if method == "GET" else body_of(content),
            extensions={"timeout": settings.timeouts(0)},
        )

    async def upload(
        self, method: str, path: str, content: Content, repeatable: bool = False
    ) -> dict[str, Any]:
        if isinstance(content, str | bytearray | memoryview):
            content = to_bytes(content, "The content")
        backoff = Backoff()
        while True:
            try:
                async with self.open(self._route_request(method, path, content)) as response:
                    return read_answer(self.url, response.status_code, await response.aread())
            except CallboxError as error:
                # A stream can be read only once.
                if not isinstance(content, bytes):
                    raise
                await self.pause_or_raise(error, backoff, repeatable)

    async def download(self, path: str) -> AsyncGenerator[bytes, None]:
        backoff = Backoff()
        has_begun = False
        while True:
            try:
                async with self.open(self._route_request("GET", path)) as response:
                    async for chunk in response.aiter_bytes():
                        has_begun = True
                        yield chunk
                return
            except CallboxError as error:
                if has_begun:
                    raise
                await self.pause_or_raise(error, backoff, repeatable=True)
