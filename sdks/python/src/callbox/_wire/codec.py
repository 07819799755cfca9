"""Between Python's values and the API's JSON, led by the generated tables."""

import math
import os
from base64 import b64decode, b64encode
from collections.abc import Callable, Iterable, Mapping
from difflib import get_close_matches
from enum import Enum
from functools import cache
from typing import Any

from .. import enums, types
from ..errors import BadInputError
from ..values import Data, Pointer
from .schema import Inputs, fields_of, snake_case
from .tables import CLASS_NAMES, FIELDS

_LARGEST_EXACT_IN_JSON = 2**53 - 1
_LARGEST_MODE = 0o7777
_BINARY = (bytes, bytearray, memoryview)
_ENUMS: dict[str, Mapping[str, Enum]] = {
    name: getattr(enums, name).__members__ for name in enums.__all__
}


def to_bytes(value: object, where: str) -> bytes:
    if isinstance(value, os.PathLike):
        value = os.fspath(value)
    if isinstance(value, _BINARY):
        return bytes(value)
    if not isinstance(value, str):
        raise BadInputError(f"{where} takes str or bytes, not {type(value).__name__}.")
    try:
        # As os.listdir gives a name that is not UTF-8.
        return value.encode(errors="surrogateescape")
    except UnicodeEncodeError as error:
        raise BadInputError(f"{where} is not valid text: {error.reason}. Give bytes.") from None


def to_content(value: object, where: str) -> bytes:
    """As `to_bytes`, but whoever gives a path here means the file, and not its name."""
    if isinstance(value, os.PathLike):
        raise BadInputError(f"{where} takes str or bytes. For a local file, use read_bytes().")
    return to_bytes(value, where)


def encode_mode(mode: object, where: str = "mode") -> str:
    if isinstance(mode, bool) or not isinstance(mode, int) or not 0 <= mode <= _LARGEST_MODE:
        raise BadInputError(f"{where} is a number from 0 to 0o7777, such as 0o644.")
    return f"{mode:04o}"


def encode_untyped(value: Any, where: str) -> Any:
    """For a value whose type is not known, such as a variable of a raw request."""
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, int):
        return value if abs(value) <= _LARGEST_EXACT_IN_JSON else str(value)
    if isinstance(value, float) and math.isfinite(value):
        return value
    if isinstance(value, _BINARY):
        return {"base64": b64encode(value).decode()}
    if isinstance(value, os.PathLike):
        return encode_untyped(os.fspath(value), where)
    if isinstance(value, Mapping):
        return {name: encode_untyped(item, f"{where}.{name}") for name, item in value.items()}
    if isinstance(value, Iterable):
        return [encode_untyped(item, f"{where}[{index}]") for index, item in enumerate(value)]
    raise BadInputError(f"{where} cannot be {value!r}.")


def _unknown(name: object, known: Iterable[str], where: str) -> BadInputError:
    guesses = get_close_matches(str(name), list(known), n=1)
    cure = f'Did you mean "{guesses[0]}"?' if guesses else "Remove it, or check its spelling."
    return BadInputError(f'{where} has no "{name}". {cure}')


def _encode_enum(value: object, type_: str, where: str) -> str:
    # By its name, so that the standard library's signal.SIGTERM serves too.
    name = value.name if isinstance(value, Enum) else value
    if not isinstance(name, str):
        example = next(iter(_ENUMS[type_]))
        raise BadInputError(f"{where} takes names such as {type_}.{example}, not {value!r}.")
    if name not in _ENUMS[type_]:
        raise _unknown(name, _ENUMS[type_], f"{where}: {type_}")
    return name


def _encode_bytes(value: object, where: str) -> object:
    if isinstance(value, str) and value.isascii():
        return value
    if isinstance(value, Pointer):
        given = {name: item for name, item in vars(value).items() if item is not None}
        return encode_untyped(given, where)
    convert = to_content if where.endswith((".data", ".stdin")) else to_bytes
    return {"base64": b64encode(convert(value, where)).decode()}


def _pairs(mapping: Mapping[Any, Any], item_type: str, where: str) -> list[Any]:
    """The list that a dict stands for."""
    if item_type == "LabelInput":
        return [{"key": key, "value": value} for key, value in mapping.items()]
    if item_type.endswith("FileInput"):
        return [{"path": path, "data": data} for path, data in mapping.items()]
    if not where.endswith(".env"):
        raise BadInputError(f"{where} takes a list, not a dict.")
    for name, value in mapping.items():
        if not isinstance(name, str) or "=" in name or not isinstance(value, str):
            raise BadInputError(f'{where}[{name!r}] needs a name with no "=", and a str as value.')
    return [f"{name}={value}" for name, value in mapping.items()]


def _encode_list(value: Any, item_type: str, where: str) -> list[Any]:
    if isinstance(value, Mapping):
        value = _pairs(value, item_type, where)
    elif isinstance(value, (str, *_BINARY)) or not isinstance(value, Iterable):
        value = [value]
    return [encode(item, item_type, f"{where}[{index}]") for index, item in enumerate(value)]


def encode(value: Any, type_: str, where: str) -> Any:
    type_ = type_.rstrip("!")
    if type_[0] == "[":
        return _encode_list(value, type_[1:-1].rstrip("!"), where)
    if type_ == "Bytes":
        return _encode_bytes(value, where)
    if type_ == "Mode":
        return encode_mode(value, where)
    if type_ in _ENUMS:
        return _encode_enum(value, type_, where)
    if type_ not in FIELDS:
        return encode_untyped(value, where)
    if not isinstance(value, Mapping):
        raise BadInputError(f"{where} takes a dict, not {type(value).__name__}.")
    return encode_fields(value, fields_of(type_), where)


def encode_fields(values: Mapping[str, Any], fields: Inputs, where: str) -> dict[str, Any]:
    """None stands for "left out"."""
    encoded = {}
    for key, value in values.items():
        if key not in fields:
            raise _unknown(key, fields, where)
        if value is not None:
            name, type_ = fields[key]
            encoded[name] = encode(value, type_, f"{where}.{key}")
    return encoded


def _decode_data(value: dict[str, Any]) -> Data:
    data = Data(b64decode(value["base64"]))
    data.truncated = value["truncated"]
    return data


@cache
def _attribute(type_: str, key: str) -> tuple[str, Callable[[Any], Any] | None]:
    # A field of one of an interface's types comes under the alias Type_field.
    name = key if key in FIELDS[type_] else key.partition("_")[2]
    if name.endswith("Base64"):
        return snake_case(name.removesuffix("Base64") + "Bytes"), b64decode
    field_type = FIELDS[type_][name]
    return snake_case(name), (lambda value: decode(value, field_type)) if field_type else None


def _decode_record(values: dict[str, Any], type_: str) -> Any:
    if type_ == "CallResult":
        type_ = FIELDS["Mutation"].get(values["call"], type_)
    attributes = {}
    for key, value in values.items():
        name, convert = _attribute(type_, key)
        attributes[name] = convert(value) if convert and value is not None else value
    return getattr(types, CLASS_NAMES.get(type_, type_))(**attributes)


def decode(value: Any, type_: str) -> Any:
    if value is None or not type_:
        return value
    if isinstance(value, list):
        if type_ == "Label":
            return {label["key"]: label["value"] for label in value}
        return [decode(item, type_) for item in value]
    if type_ == "Long":
        return int(value)
    if type_ == "Mode":
        return int(value, 8)
    if type_ == "Data":
        return _decode_data(value)
    if type_ in _ENUMS:
        # A name that a newer server has added stays a string.
        return _ENUMS[type_].get(value, value)
    return _decode_record(value, type_)
