# Generated from ../_async/process.py by `npm run generate`. Do not edit.
# ruff: noqa: E501, E701, E702, I001, RUF022, RUF100
# fmt: off
from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from .._wire import operations
from .._wire.document import Selection, observed
from .._wire.schema import fields_of
from ..errors import BadInputError
from ..types import BatchResult
from ..values import Changes, Handle
from .api import Api
from .calls import Calls

if TYPE_CHECKING:
    from ..steps import BatchStep

# The server's default.
_WAIT_MS = 5000


class Process:
    """A controlled process: a real one, which makes one call at a time on request."""

    def __init__(self, api: Api, sandbox: str, handle: Handle | None) -> None:
        self.calls = Calls(api, sandbox, handle)
        """A method for each system call."""
        self._api = api
        self._sandbox = sandbox
        self._handle = handle

    def batch(
        self,
        steps: Sequence[BatchStep],
        *,
        stop_on_error: bool = False,
        changes: Changes = False,
        explanation: bool = False,
    ) -> BatchResult:
        """Makes calls in order, in one round trip. Each may use names that earlier ones bind.

        Args:
            steps: Such as `[{"creat": {"path": "a", "as_": "f"}}, {"close": {"fd": "f"}}]`.
            stop_on_error: Make no call after one that fails with an errno.
            changes: Also give what the whole batch did to the files.
            explanation: Also say why each call that fails does so.
        """
        calls = [self._step(step) for step in steps]
        known = fields_of("Call")
        selection = Selection(
            observed(changes, explanation),
            # Changes of each call would cost a round trip for each.
            omit=("CallResult.changes",),
            calls=tuple(sorted({known[name][0] for name, _ in calls if name in known})),
        )
        arguments = {
            "sandbox": self._sandbox,
            "calls": [{name: given} for name, given in calls],
            "stop_on_error": stop_on_error,
        }
        waits = (given.get("wait_ms") for _, given in calls)
        takes_ms = sum(wait if isinstance(wait, int) else _WAIT_MS for wait in waits)
        return self._api.ask(operations.batch, arguments, selection, takes_ms=takes_ms)

    def _step(self, step: object) -> tuple[str, dict[str, Any]]:
        match list(step.items()) if isinstance(step, Mapping) else None:
            case [(name, Mapping() as given)]:
                is_own = given.get("process") is None
                return name, {**given, "process": self._handle} if is_own else dict(given)
        raise BadInputError('A batch is a list of steps, such as [{"mkdir": {"path": "a"}}].')

    def fork(self, *, as_: str | None = None) -> ControlledProcess:
        """Gives its child, as another controlled process. Raises CallFailedError if that fails."""
        result = self.calls.fork(as_=as_, explanation=True)
        return ControlledProcess(self._api, self._sandbox, result.ret_or_raise())


class ControlledProcess(Process):
    """A process other than the sandbox's first."""

    def __init__(self, api: Api, sandbox: str, pid: int) -> None:
        super().__init__(api, sandbox, pid)
        self.pid = pid
