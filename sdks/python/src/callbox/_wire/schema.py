"""Look-ups in the generated tables, by Python's names."""

import keyword
import re
from functools import cache

from .tables import ARGUMENTS, FIELDS

Inputs = dict[str, tuple[str, str]]
"""For each Python name, the name and the type in the schema."""


def snake_case(name: str) -> str:
    words = re.sub("[A-Z]", lambda letter: f"_{letter[0].lower()}", name)
    return f"{words}_" if keyword.iskeyword(words) else words


def _by_python_name(fields: dict[str, str]) -> Inputs:
    return {snake_case(name): (name, type_) for name, type_ in fields.items()}


@cache
def fields_of(input_type: str) -> Inputs:
    return _by_python_name(FIELDS[input_type])


@cache
def arguments_of(owner: str, field: str) -> Inputs:
    if owner == "Mutation" and field in FIELDS["Call"]:
        # A call's mutation takes what its step of a batch does.
        return _by_python_name({**FIELDS[FIELDS["Call"][field]], "sandbox": "ID"})
    return _by_python_name(ARGUMENTS.get(f"{owner}.{field}", {}))
