"""The API's root fields as typed functions. Everything above this deals in Python's values."""

import math
from collections.abc import AsyncGenerator, Callable, Mapping
from contextlib import aclosing
from typing import Any, TypeVar

from .._wire.document import USUAL, Operation, Selection
from .subscription import AsyncSubscription
from .transport import AsyncTransport

_Result = TypeVar("_Result")

# Short enough for the proxies that end a quiet request after half a minute.
_POLL_MS = 20_000


class AsyncApi(AsyncTransport):
    async def ask(
        self,
        operation: Operation[_Result],
        arguments: Mapping[str, Any],
        selection: Selection = USUAL,
        *,
        inner_arguments: Mapping[str, Any] | None = None,
        repeatable: bool = False,
        takes_ms: object = 0,
    ) -> _Result:
        """`repeatable` is for a mutation that does no harm if it runs twice."""
        body = operation.request(arguments, selection, inner_arguments)
        data = await self.execute(body, repeatable or operation.root == "Query", takes_ms)
        return operation.result(data)

    async def poll(
        self,
        operation: Operation[_Result],
        arguments: Mapping[str, Any],
        selection: Selection = USUAL,
        *,
        until: Callable[[_Result], bool],
        wait_ms: int | None,
    ) -> _Result:
        """Repeats one of the mutations that only wait, for up to `wait_ms` or else for ever."""
        left_ms = math.inf if wait_ms is None else wait_ms
        while True:
            waiting = {**arguments, "wait_ms": min(left_ms, _POLL_MS)}
            result = await self.ask(operation, waiting, selection, repeatable=True)
            left_ms -= _POLL_MS
            if until(result) or left_ms <= 0:
                return result

    async def watch(
        self, operation: Operation[_Result], arguments: Mapping[str, Any], *, resumes: bool
    ) -> AsyncGenerator[_Result, None]:
        """If it `resumes`, it subscribes again after a break, with `arguments` as they are then."""
        subscription = AsyncSubscription(self, lambda: operation.request(arguments), resumes)
        async with aclosing(subscription.events()) as events:
            async for event in events:
                yield operation.result(event)
