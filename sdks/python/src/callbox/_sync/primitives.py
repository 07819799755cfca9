"""What differs from asyncio by more than a keyword."""

import os
from collections.abc import Iterable
from threading import Lock
from time import sleep
from typing import IO, TypeAlias

from .._wire.routes import chunks_of as body_of

__all__ = ["Content", "Lock", "body_of", "connection_owner", "sleep"]

Content: TypeAlias = str | bytes | bytearray | memoryview | IO[bytes] | Iterable[bytes]


def connection_owner() -> object:
    """A forked process that used its parent's connections would read the other's answers."""
    return os.getpid()
