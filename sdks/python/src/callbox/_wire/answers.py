"""Reads what the server answers, and turns each failure into one of the SDK's errors."""

import json
from typing import Any

import httpx

from .. import errors
from ..errors import CallboxError
from .retry import before_running
from .schema import snake_case

_BY_CODE = {
    kind.code: kind
    for kind in (
        errors.AuthenticationError,
        errors.BadInputError,
        errors.ForbiddenError,
        errors.LimitExceededError,
        errors.NotFoundError,
        errors.ProcessBusyError,
        errors.ProcessGoneError,
        errors.UnavailableError,
    )
}
_CURES: dict[type[CallboxError], str] = {
    errors.AuthenticationError: " Check key=, or CALLBOX_API_KEY.",
    errors.SandboxEndedError: " Use Sandbox.create().",
}


def connection_lost(url: str, reason: str) -> CallboxError:
    return errors.ConnectionLostError(
        f"The connection to {url} broke ({reason}). "
        "What was asked may or may not have been done: look before asking again."
    )


def network_error(url: str, error: httpx.RequestError) -> CallboxError:
    reason = str(error) or type(error).__name__
    if isinstance(error, httpx.ConnectError | httpx.ConnectTimeout | httpx.ProxyError):
        return before_running(
            errors.UnavailableError(
                f"{url} cannot be reached ({reason}). "
                'Start the server with "callbox serve", or check url= or CALLBOX_URL.'
            )
        )
    return connection_lost(url, reason)


def not_callbox(url: str, status: int) -> CallboxError:
    return errors.BadInputError(
        f"{url} answered with status {status}, and not as callbox does. Check url= or CALLBOX_URL."
    )


def _server_error(problem: dict[str, Any]) -> CallboxError:
    details = {snake_case(key): value for key, value in problem["extensions"].items()}
    code = details.pop("code")
    message = problem.get("message", code)
    has_ended = code == "SANDBOX_LOST" or "destroyed" in details or "unknown_sandbox" in details
    kind = errors.SandboxEndedError if has_ended else _BY_CODE.get(code, CallboxError)
    error = kind(message + _CURES.get(kind, ""), details)
    error.code = code
    # With a path it is the error of one field, and the fields before that one have run.
    is_refusal = "retry_after_ms" in details and not problem.get("path")
    return before_running(error) if is_refusal else error


def read_answer(url: str, status: int, body: bytes) -> dict[str, Any]:
    """The JSON of a success. Raises the server's error if it holds one."""
    try:
        answer = json.loads(body)
    except ValueError:
        # Probably a proxy's error page. The status says enough.
        answer = None
    match answer:
        case {"errors": [{"extensions": {"code": str()}} as problem, *_]}:
            raise _server_error(problem)
        case {"errors": [{"message": str(message)}, *_]}:
            raise CallboxError(message)
        case dict() if 200 <= status < 300:
            return answer
    raise connection_lost(url, f"status {status}") if status >= 500 else not_callbox(url, status)


def read_data(url: str, status: int, body: bytes) -> dict[str, Any]:
    """The `data` of a GraphQL response."""
    data = read_answer(url, status, body).get("data")
    if not isinstance(data, dict):
        raise not_callbox(url, status)
    return data


class EventParser:
    """Splits a stream of server-sent events into their names and data."""

    def __init__(self) -> None:
        self._unfinished = bytearray()
        self._name = b""
        self._data: list[bytes] = []

    def feed(self, chunk: bytes) -> list[tuple[bytes, bytes]]:
        # httpx's iter_lines would also split at characters that JSON may hold, such as U+2028.
        self._unfinished += chunk
        if b"\n" not in chunk:
            return []
        *lines, rest = bytes(self._unfinished).split(b"\n")
        self._unfinished = bytearray(rest)

        events = []
        for line in lines:
            field, _, value = line.partition(b":")
            if field == b"event":
                self._name = value.strip()
            elif field == b"data":
                self._data.append(value)
            elif not line.strip() and self._name:
                events.append((self._name, b"\n".join(self._data)))
                self._name, self._data = b"", []
        return events
