"""Writes the request for one root field from the generated tables, so no query is kept by hand.

It selects every field of the result, but for those that the tables list as costly. Every value
travels as a variable, so the text of a query can be kept for the next request of its kind.
"""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Generic, NamedTuple, TypeVar

from ..errors import BadInputError
from ..values import Changes
from .codec import decode, encode_fields, encode_untyped
from .schema import arguments_of, snake_case
from .tables import COSTLY, FIELDS

_Result = TypeVar("_Result")
_ENTRY_PARTS = ("content", "sha256", "target")


class Selection(NamedTuple):
    """Fields are named as in Python, alone or as `Type.field`."""

    include: tuple[str, ...] = ()
    """Costly fields that are wanted."""
    omit: tuple[str, ...] = ()
    only: str | None = None
    """The one field of the result that is wanted."""
    calls: tuple[str, ...] | None = None
    """The calls that a CallResult may be from. None: any."""


USUAL = Selection()


def asked(**wishes: bool) -> tuple[str, ...]:
    return tuple(name for name, is_wanted in wishes.items() if is_wanted)


def observed(changes: Changes, explanation: bool = False) -> tuple[str, ...]:
    """What to include for the arguments of these names."""
    if not changes or changes is True:
        return asked(changes=bool(changes), explanation=explanation)
    if any(part not in _ENTRY_PARTS for part in changes):
        raise BadInputError(f"changes takes True, or a list of some of {_ENTRY_PARTS}.")
    return (*asked(changes=True, explanation=explanation), *changes)


def _is_selected(type_: str, field: str, selection: Selection) -> bool:
    name = snake_case(field.removesuffix("Base64"))
    names = {name, f"{type_}.{name}"}
    if field in COSTLY.get(type_, ()) and names.isdisjoint(selection.include):
        return False
    return names.isdisjoint(selection.omit)


def _field(owner: str, name: str, selection: Selection, arguments: str = "") -> str:
    type_ = FIELDS[owner][name]
    if type_ == "Data":
        return f"{name}{{base64 truncated}}"
    if type_ not in FIELDS:
        return name + arguments
    fields = [
        _field(type_, field, selection)
        for field in FIELDS[type_]
        if _is_selected(type_, field, selection)
    ]
    if type_ == "CallResult":
        fields += _fragments(selection)
    return f"{name}{arguments}{{{' '.join(fields)}}}"


def _fragments(selection: Selection) -> list[str]:
    """With aliases, since GraphQL refuses two fields of one name and different types."""
    calls = FIELDS["Call"] if selection.calls is None else selection.calls
    fragments = []
    for type_ in sorted({FIELDS["Mutation"][call] for call in calls}):
        own = [name for name in FIELDS[type_] if name not in FIELDS["CallResult"]]
        if own:
            fields = " ".join(f"{type_}_{name}:{_field(type_, name, selection)}" for name in own)
            fragments.append(f"...on {type_}{{{fields}}}")
    return fragments


@lru_cache(maxsize=1024)
def _query(root: str, name: str, variables: tuple[str, ...], selection: Selection) -> str:
    declarations: list[str] = []

    def argument_list(owner: str, field: str, prefix: str) -> str:
        given = [
            each for each in arguments_of(owner, field).values() if prefix + each[0] in variables
        ]
        declarations.extend(f"${prefix}{key}:{type_}" for key, type_ in given)
        return _in_brackets([f"{key}:${prefix}{key}" for key, _ in given])

    arguments = argument_list(root, name, "")
    if only := selection.only:
        type_ = FIELDS[root][name]
        inner = _field(type_, only, selection, argument_list(type_, only, "_"))
        body = f"{name}{arguments}{{{inner}}}"
    else:
        body = _field(root, name, selection, arguments)
    return f"{root.lower()}{_in_brackets(declarations)}{{{body}}}"


def _in_brackets(items: list[str]) -> str:
    return f"({','.join(items)})" if items else ""


@dataclass(frozen=True)
class Operation(Generic[_Result]):
    """A root field."""

    root: str
    name: str

    def request(
        self,
        arguments: Mapping[str, Any],
        selection: Selection = USUAL,
        inner_arguments: Mapping[str, Any] | None = None,
    ) -> bytes:
        """`inner_arguments` are those of the field `selection.only`."""
        known = arguments_of(self.root, self.name)
        for key, value in arguments.items():
            # Given no sandbox, the server would make a throwaway one and act on that.
            if not value and (key == "sandbox" or known.get(key, ("", ""))[1] == "ID!"):
                raise BadInputError(f"An id is needed here, but {value!r} was given.")
        variables = encode_fields(arguments, known, self.name)
        if selection.only and inner_arguments:
            known = arguments_of(FIELDS[self.root][self.name], selection.only)
            inner = encode_fields(inner_arguments, known, selection.only)
            variables |= {f"_{key}": value for key, value in inner.items()}
        query = _query(self.root, self.name, tuple(variables), selection)
        return json.dumps({"query": query, "variables": variables}).encode()

    def result(self, data: Mapping[str, Any]) -> _Result:
        result: _Result = decode(data[self.name], FIELDS[self.root][self.name])
        return result


def raw_request(query: str, variables: Mapping[str, Any] | None) -> bytes:
    encoded = encode_untyped(variables or {}, "variables")
    return json.dumps({"query": query, "variables": encoded}).encode()
