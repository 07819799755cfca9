"""The addresses and bodies of the plain HTTP routes."""

import io
import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any
from urllib.parse import quote

from ..errors import BadInputError
from ..types import GradingFileInput
from ..values import Bytes
from .codec import encode_mode, to_bytes, to_content

_CHUNK_BYTES = 1 << 20

GradingFiles = Mapping[str, str | bytes] | Sequence[GradingFileInput]


def route(collection: str, id: str, part: str) -> str:
    if not isinstance(id, str) or not id.strip("."):
        raise BadInputError(f"An id is needed here, but {id!r} was given.")
    return f"/{collection}/{quote(id, safe='')}/{part}"


def query_string(**parameters: Bytes | None) -> str:
    """A path may be any bytes."""
    given = ((name, value) for name, value in parameters.items() if value is not None)
    return "?" + "&".join(f"{name}={quote(to_bytes(value, name))}" for name, value in given)


def chunks_of(content: object) -> Iterator[bytes]:
    """Reads bytes, an open file or an iterable of bytes, a piece at a time."""
    # Bytes go in pieces too, since httpx copies all that is left after each partial write.
    source: Any = io.BytesIO(content) if isinstance(content, bytes) else content
    if hasattr(source, "read"):
        source = _pieces(source)
    if not isinstance(source, Iterable) or isinstance(source, Mapping):
        raise BadInputError(
            "Give the content as str, bytes, an open file or an iterable of bytes, "
            f"not {type(content).__name__}."
        )
    return (to_content(chunk, "Each piece of the content") for chunk in source)


def _pieces(file: Any) -> Iterator[bytes]:
    while piece := file.read(_CHUNK_BYTES):
        yield piece


def grading_body(files: GradingFiles, source: Bytes | None = None, **head: str | None) -> bytes:
    """A line of JSON that lists the files, and then the bytes of the YAML and of each file."""
    if isinstance(files, Mapping):
        files = [{"path": path, "data": data} for path, data in files.items()]
    contents = [] if source is None else [to_content(source, "source")]
    line: dict[str, Any] = {**head, "sourceSize": len(contents[0]) if contents else None}
    line = {key: value for key, value in line.items() if value is not None} | {"files": []}
    for file in files:
        if not isinstance(file, Mapping) or set(file) - {"mode"} != {"path", "data"}:
            raise BadInputError(
                'files takes {path: data}, or dicts with "path", "data" and "mode".'
            )
        contents.append(to_content(file["data"], f"The data of {file['path']}"))
        mode = {} if file.get("mode") is None else {"mode": encode_mode(file["mode"])}
        line["files"].append({"path": str(file["path"]), "size": len(contents[-1]), **mode})
    return b"".join([json.dumps(line).encode(), b"\n", *contents])
