"""What differs from synchronous code by more than a keyword."""

import asyncio
from asyncio import Lock, sleep
from collections.abc import AsyncIterable, AsyncIterator, Iterable, Iterator
from typing import IO, TypeAlias

from .._wire.codec import to_content
from .._wire.routes import chunks_of

__all__ = ["Content", "Lock", "body_of", "connection_owner", "sleep"]

Content: TypeAlias = (
    str | bytes | bytearray | memoryview | IO[bytes] | Iterable[bytes] | AsyncIterable[bytes]
)


def connection_owner() -> object:
    """A connection works only in the event loop that opened it."""
    return asyncio.get_running_loop()


def body_of(content: object) -> AsyncIterable[bytes]:
    if isinstance(content, AsyncIterable):
        return (to_content(chunk, "Each piece of the content") async for chunk in content)
    return _read(chunks_of(content), may_block=not isinstance(content, bytes))


async def _read(chunks: Iterator[bytes], may_block: bool) -> AsyncIterator[bytes]:
    while True:
        chunk = await asyncio.to_thread(next, chunks, None) if may_block else next(chunks, None)
        if chunk is None:
            return
        yield chunk
