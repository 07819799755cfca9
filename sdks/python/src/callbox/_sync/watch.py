# Generated from ../_async/watch.py by `npm run generate`. Do not edit.
# ruff: noqa: E501, E701, E702, I001, RUF022, RUF100
# fmt: off
from __future__ import annotations

from contextlib import suppress

from .._wire import operations
from ..types import FileChanges
from .api import Api
from .subscription import Subscription


class FileWatch:
    """Changes to files, until the sandbox ends or this is closed, as leaving `with` does.

    After a break in the connection an event is `truncated`, since changes may have been missed.
    """

    def __init__(self, api: Api, request: bytes) -> None:
        self._subscription = Subscription(api, lambda: request, resumes=True)
        self._events = self._subscription.events()

    def __enter__(self) -> FileWatch:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __iter__(self) -> FileWatch:
        return self

    def __next__(self) -> FileChanges:
        tries = self._subscription.tries
        event = operations.file_changes.result(next(self._events))
        event.truncated |= self._subscription.tries != tries
        return event

    def close(self) -> None:
        """Also ends a loop over it in another thread or task, with no error."""
        self._subscription.interrupt()
        # A generator that is running cannot be closed, but the interruption ends it.
        with suppress(ValueError, RuntimeError):
            self._events.close()
