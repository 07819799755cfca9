from __future__ import annotations

from contextlib import suppress

from .._wire import operations
from ..types import FileChanges
from .api import AsyncApi
from .subscription import AsyncSubscription


class AsyncFileWatch:
    """Changes to files, until the sandbox ends or this is closed, as leaving `with` does.

    After a break in the connection an event is `truncated`, since changes may have been missed.
    """

    def __init__(self, api: AsyncApi, request: bytes) -> None:
        self._subscription = AsyncSubscription(api, lambda: request, resumes=True)
        self._events = self._subscription.events()

    async def __aenter__(self) -> AsyncFileWatch:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    def __aiter__(self) -> AsyncFileWatch:
        return self

    async def __anext__(self) -> FileChanges:
        tries = self._subscription.tries
        event = operations.file_changes.result(await anext(self._events))
        event.truncated |= self._subscription.tries != tries
        return event

    async def close(self) -> None:
        """Also ends a loop over it in another thread or task, with no error."""
        self._subscription.interrupt()
        # A generator that is running cannot be closed, but the interruption ends it.
        with suppress(ValueError, RuntimeError):
            await self._events.aclose()
