"""The API's scalars as Python has them, and the bases of the generated types."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, TypedDict, TypeVar

from .errors import CallFailedError

if TYPE_CHECKING:
    from typing_extensions import Self

    from .enums import CallState, Errno

Bytes: TypeAlias = str | bytes | bytearray | memoryview | os.PathLike[str]
"""A string is sent as UTF-8."""

Handle: TypeAlias = int | str
"""A number, or a name that an earlier call bound with `as_`. Some calls also take "AT_FDCWD"."""

Changes: TypeAlias = bool | Sequence[Literal["content", "sha256", "target"]]
"""True gives what happened to the files. A list does too, and adds those parts to each entry."""


class Constant(str, Enum):
    """Equal to its own name, and printed as that. `|` makes a set of flags."""

    @staticmethod
    def _generate_next_value_(name: str, start: int, count: int, last_values: list[Any]) -> str:
        return name

    def __str__(self) -> str:
        return self.name

    __repr__ = __str__

    def __or__(self, other: Self | frozenset[Self]) -> frozenset[Self]:
        return frozenset([self, *other] if isinstance(other, frozenset) else [self, other])

    def __ror__(self, other: frozenset[Self]) -> frozenset[Self]:
        return self | other


_Flag = TypeVar("_Flag", bound=Constant)
Flags: TypeAlias = _Flag | Sequence[_Flag] | frozenset[_Flag] | set[_Flag]
"""One flag, several joined with `|`, or a list."""


@dataclass(frozen=True)
class Pointer:
    """In place of a call's bytes: a place in the process's own memory."""

    address: Handle
    length: int | None = None


class Data(bytes):
    """Bytes from the sandbox, with two more attributes."""

    truncated = False
    """There were more, beyond a limit."""

    _text: str | None = None

    @property
    def text(self) -> str:
        """As UTF-8, with U+FFFD for invalid bytes."""
        return self.decode(errors="replace") if self._text is None else self._text


class Record:
    """A result. It lacks the attributes that are given only on request, unless they were."""

    def __init__(self, **attributes: Any) -> None:
        self.__dict__ = attributes

    def __eq__(self, other: object) -> bool:
        return type(self) is type(other) and vars(self) == vars(other)

    def __repr__(self) -> str:
        attributes = ", ".join(f"{name}={value!r}" for name, value in vars(self).items())
        return f"{type(self).__name__}({attributes})"

    # Hidden from type checkers, which would take it to allow any name.
    if not TYPE_CHECKING:

        def __getattr__(self, name):
            owner = type(self)
            if any(name in getattr(base, "__annotations__", ()) for base in owner.__mro__):
                raise AttributeError(
                    f"{owner.__name__}.{name} was not asked for. "
                    f"Pass {name}=True, or name it in inspect()."
                )
            return object.__getattribute__(self, name)


class CallOutcome(Record):
    state: CallState
    ret: int | None
    errno: Errno | None
    trace: str

    def ret_or_raise(self) -> int:
        """Gives `ret`, or raises CallFailedError if the call failed or has not returned."""
        if self.ret is not None and self.errno is None:
            return self.ret
        why = vars(self).get("explanation") if self.errno else f"It is {self.state}."
        message = f"{self.trace} {why or ''}".strip()
        raise CallFailedError(message, {"state": self.state, "errno": self.errno})


class Upload(Record):
    """What an archive held."""

    files: int
    bytes: int


class IssuedLink(Record):
    """A student's way to submit."""

    student: str
    token: str
    url: str
    """The page where the student submits, at the address that this client connects to."""


class StepOptions(TypedDict, total=False):
    process: Handle | None
    """The process that makes the call, in place of this one."""
    as_: str | None
    """A name for the result, to use as a Handle."""
    wait_ms: int | None
    """How long to wait for a call that blocks, before answering BLOCKED. Left out: 5 seconds."""


class CallOptions(StepOptions, total=False):
    changes: Changes
    """Also give what it did to /work, /tmp and /dev/shm."""
    explanation: bool
    """Also say why it failed, if it does."""
