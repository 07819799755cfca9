# Generated from ../_async/api.py by `npm run generate`. Do not edit.
# ruff: noqa: E501, E701, E702, I001, RUF022, RUF100
# fmt: off
"""The API's root fields as typed functions. Everything above this deals in Python's values."""

import math
from collections.abc import Generator, Callable, Mapping
from contextlib import closing
from typing import Any, TypeVar

from .._wire.document import USUAL, Operation, Selection
from .subscription import Subscription
from .transport import Transport

_Result = TypeVar("_Result")

# Short enough for the proxies that end a quiet request after half a minute.
_POLL_MS = 20_000


class Api(Transport):
    def ask(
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
        data = self.execute(body, repeatable or operation.root == "Query", takes_ms)
        return operation.result(data)

    def poll(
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
            result = self.ask(operation, waiting, selection, repeatable=True)
            left_ms -= _POLL_MS
            if until(result) or left_ms <= 0:
                return result

    def watch(
        self, operation: Operation[_Result], arguments: Mapping[str, Any], *, resumes: bool
    ) -> Generator[_Result, None, None]:
        """If it `resumes`, it subscribes again after a break, with `arguments` as they are then."""
        subscription = Subscription(self, lambda: operation.request(arguments), resumes)
        with closing(subscription.events()) as events:
            for event in events:
                yield operation.result(event)
