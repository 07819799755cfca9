"""Where the server is, and how to connect to it."""

import os
import re
import ssl
from functools import cache
from typing import Any

import httpx

from ..errors import AuthenticationError, BadInputError

DEFAULT_URL = "http://127.0.0.1:4000"
DEFAULT_RETRY_MS = 30_000

_CONNECT_SECONDS = 10
_SILENCE_SECONDS = 300
_LONGEST_WORK_MS = 86_400_000

# A kept connection that died while idle fails just like one that broke after the server had acted.
# So one that has been quiet for this long is not used: few servers and routers drop one sooner.
_QUIET_SECONDS = 4


def server_url(given: str | None) -> str:
    """With no slash at its end, and no /graphql."""
    text = (os.environ.get("CALLBOX_URL") or DEFAULT_URL) if given is None else given
    try:
        url = httpx.URL(text)
    except (httpx.InvalidURL, TypeError):
        url = httpx.URL()
    is_port = 0 < (url.port or 80) < 65536
    if url.scheme not in ("http", "https") or not url.host or url.userinfo or not is_port:
        raise BadInputError(
            f"url, or CALLBOX_URL, takes an address such as {DEFAULT_URL}, with no password."
        )
    return re.sub(r"(/graphql)?/?$", "", str(url.copy_with(query=None, fragment=None)))


def authorization(given: str | None) -> str:
    key = os.environ.get("CALLBOX_API_KEY") if given is None else given
    if not isinstance(key, str) or not re.fullmatch("[!-~]+", key.strip()):
        raise AuthenticationError(
            'Pass key=, or set CALLBOX_API_KEY, to a key from "callbox keys create".'
        )
    return f"Bearer {key.strip()}"


def timeouts(takes_ms: object) -> dict[str, float | None]:
    """For a request that the server may work on for `takes_ms`."""
    work_ms = min(max(takes_ms, 0), _LONGEST_WORK_MS) if isinstance(takes_ms, int) else 0
    read = _SILENCE_SECONDS + work_ms / 1000
    return {"connect": _CONNECT_SECONDS, "read": read, "write": _SILENCE_SECONDS, "pool": None}


@cache
def _tls(is_used: bool) -> ssl.SSLContext:
    """Reading the system's certificates takes longer than making a sandbox."""
    return ssl.create_default_context() if is_used else ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)


def client_options(url: httpx.URL) -> dict[str, Any]:
    return {
        "verify": _tls(url.scheme == "https"),
        # HTTP_PROXY cannot lead to this machine's own server, and would be shown the key.
        "trust_env": not re.fullmatch(r"localhost|127\.[\d.]+|::1", url.host),
        # Calls that block and streams each hold a connection, and must not starve the others.
        "limits": httpx.Limits(
            max_connections=None, max_keepalive_connections=64, keepalive_expiry=_QUIET_SECONDS
        ),
    }
