# Generated from ../_async/checkpoints.py by `npm run generate`. Do not edit.
# ruff: noqa: E501, E701, E702, I001, RUF022, RUF100
# fmt: off
from __future__ import annotations

from collections.abc import Generator, Sequence

from .._wire import operations
from .._wire.codec import decode
from .._wire.document import Selection, asked
from .._wire.routes import query_string, route
from ..types import Checkpoint, CheckpointComparison
from ..values import Bytes
from .api import Api
from .primitives import Content


class Checkpoints:
    """Saved files, named by their ids. `sandbox.checkpoint` makes one."""

    def __init__(self, api: Api) -> None:
        self._api = api

    def get(self, id: str) -> Checkpoint:
        return self._api.ask(operations.checkpoint, {"id": id})

    def list(
        self, *, first: int | None = None, after: str | None = None
    ) -> Sequence[Checkpoint]:
        """Gives the `first` 100, or up to 1,000, that are newer than the id `after`."""
        return self._api.ask(operations.checkpoints, {"first": first, "after": after})

    def compare(
        self,
        before: str,
        after: str,
        *,
        path: Bytes | None = None,
        max_entries: int | None = None,
        content: bool = False,
        sha256: bool = False,
        target: bool = False,
    ) -> CheckpointComparison:
        """Gives how two differ, everywhere or at and below `path`."""
        arguments = {"before": before, "after": after, "path": path, "max_entries": max_entries}
        selection = Selection(asked(content=content, sha256=sha256, target=target))
        return self._api.ask(operations.compare_checkpoints, arguments, selection)

    def delete(self, id: str) -> bool:
        """False if it was already gone. Sandboxes that started from it keep their files."""
        return self._api.ask(operations.delete_checkpoint, {"id": id})

    def export(self, id: str) -> Generator[bytes, None, None]:
        """Gives it as a tar, in pieces."""
        return self._api.download(route("checkpoints", id, "archive"))

    def import_(
        self,
        tar: Content,
        *,
        name: str | None = None,
        path: Bytes | None = None,
        uid: int | None = None,
        gid: int | None = None,
    ) -> Checkpoint:
        """Makes a checkpoint from a tar, such as `export` gives.

        Args:
            path: The folder that the tar's paths start from, such as "/work". Left out: "/".
            uid: With `gid`, the owner of all its files. Left out: as the tar says.
        """
        owner = {key: str(id) for key, id in (("uid", uid), ("gid", gid)) if id is not None}
        address = "/checkpoints" + query_string(name=name, path=path, **owner)
        checkpoint: Checkpoint = decode(self._api.upload("POST", address, tar), "Checkpoint")
        return checkpoint
