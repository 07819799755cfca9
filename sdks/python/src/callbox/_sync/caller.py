# Generated from ../_async/caller.py by `npm run generate`. Do not edit.
# ruff: noqa: E501, E701, E702, I001, RUF022, RUF100
# fmt: off
"""What the generated method of each call does."""

from typing import Any, TypeVar

from .._wire.document import Operation, Selection, observed
from ..values import Handle
from .api import Api

_Result = TypeVar("_Result")


class Caller:
    def __init__(self, api: Api, sandbox: str, process: Handle | None) -> None:
        self._api = api
        self._sandbox = sandbox
        self._process = process

    def _call(self, name: str, _: type[_Result], parameters: dict[str, Any]) -> _Result:
        """`parameters` are the method's `locals()`."""
        arguments = {**parameters, **parameters["call_options"], "sandbox": self._sandbox}
        del arguments["self"], arguments["call_options"]
        if arguments.get("process") is None:
            arguments["process"] = self._process
        include = observed(arguments.pop("changes", False), arguments.pop("explanation", False))
        operation: Operation[_Result] = Operation("Mutation", name)
        takes_ms = arguments.get("wait_ms")
        return self._api.ask(operation, arguments, Selection(include), takes_ms=takes_ms)
