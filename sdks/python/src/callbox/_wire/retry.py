"""The one place that decides what is sent again.

If a failure came before the server began the request (no connection, or a rate limit), anything
is. Otherwise the outcome is unknown, and only a request that does no harm when repeated is.
"""

import random
import time

from ..errors import CallboxError, ConnectionLostError, UnavailableError

_FIRST_PAUSE_MS = 50
_LONGEST_PAUSE_MS = 2000

# However slow each try is, there are this many.
_FEWEST_TRIES = 3


def before_running(error: CallboxError) -> CallboxError:
    """Marks a temporary failure that came before the server began the request."""
    vars(error)["_before_running"] = True
    return error


def can_try_again(error: CallboxError, is_repeatable: bool) -> bool:
    # A server that is stopping may say so just before its connections break. Another can answer.
    is_break = isinstance(error, ConnectionLostError) or (
        isinstance(error, UnavailableError) and "retry_after_ms" in error.details
    )
    return "_before_running" in vars(error) or (is_repeatable and is_break)


class Backoff:
    """The pauses of one run of failures."""

    def __init__(self) -> None:
        self._failures = 0
        self._since = 0.0

    def reset(self) -> None:
        self._failures = 0

    def pause_after(self, error: CallboxError, limit_ms: float) -> float:
        """Gives the seconds to wait, or raises the error if it has been tried for long enough."""
        if self._failures == 0:
            self._since = time.monotonic()
        self._failures += 1
        is_spent = (time.monotonic() - self._since) * 1000 >= limit_ms
        if limit_ms == 0 or (is_spent and self._failures >= _FEWEST_TRIES):
            raise error

        # At random, so that clients that were cut off together do not come back together.
        longest_ms = min(_FIRST_PAUSE_MS << self._failures, _LONGEST_PAUSE_MS)
        asked_ms: float = min(error.details.get("retry_after_ms", 0), limit_ms)
        return (asked_ms + longest_ms * random.random()) / 1000
