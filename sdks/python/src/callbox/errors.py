"""What a request that fails raises. A call's errno and a command's exit status are only values."""

from typing import Any

__all__ = [
    "AuthenticationError",
    "BadInputError",
    "CallFailedError",
    "CallboxError",
    "ConnectionLostError",
    "ForbiddenError",
    "LimitExceededError",
    "NotFoundError",
    "ProcessBusyError",
    "ProcessGoneError",
    "SandboxEndedError",
    "UnavailableError",
    "WaitTimeoutError",
]


class CallboxError(Exception):
    """The base of all the SDK's errors."""

    code = "INTERNAL_SERVER_ERROR"
    """The server's code, or one of the SDK's own."""

    def __init__(self, message: str, details: dict[str, Any] | None = None) -> None:
        super().__init__(message)
        self.details = details or {}
        """The rest of the server's `extensions`, such as `errno`, `quota` or `call_id`."""


class BadInputError(CallboxError, ValueError):
    """An argument is wrong."""

    code = "BAD_USER_INPUT"


class AuthenticationError(CallboxError):
    """The key or token is missing, wrong, revoked or expired."""

    code = "UNAUTHENTICATED"


class ForbiddenError(CallboxError):
    """This key or token may not do that."""

    code = "FORBIDDEN"


class NotFoundError(CallboxError):
    """There is no such file, image, checkpoint, call, process, command or submission."""

    code = "NOT_FOUND"


class SandboxEndedError(CallboxError):
    """The sandbox was destroyed, expired or was lost, or never existed."""

    code = "NOT_FOUND"


class ProcessBusyError(CallboxError):
    """The process is in a blocked call, whose id is `details["call_id"]`."""

    code = "PROCESS_BUSY"


class ProcessGoneError(CallboxError):
    """The process has ended, or runs a program."""

    code = "PROCESS_GONE"


class LimitExceededError(CallboxError):
    """It is beyond a limit or a quota."""

    code = "LIMIT_EXCEEDED"


class UnavailableError(CallboxError):
    """The server cannot be reached, or cannot do that now."""

    code = "UNAVAILABLE"


class ConnectionLostError(CallboxError):
    """The request was sent and no answer came, so it may or may not have been carried out."""

    code = "CONNECTION_LOST"


class CallFailedError(CallboxError):
    """A call that had to succeed did not. `details` has its `errno` and `state`."""

    code = "CALL_FAILED"


class WaitTimeoutError(CallboxError, TimeoutError):
    """What was waited for did not happen in the time given."""

    code = "TIMEOUT"
