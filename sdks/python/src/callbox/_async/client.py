from __future__ import annotations

import re
from collections.abc import AsyncGenerator, Mapping
from typing import TYPE_CHECKING, Any

from .. import types
from .._wire import operations
from .._wire.document import Selection, raw_request
from .._wire.settings import DEFAULT_RETRY_MS
from .api import AsyncApi
from .checkpoints import AsyncCheckpoints
from .grading import AsyncGrading
from .publications import AsyncPublications
from .sandbox import AsyncSandbox
from .subscription import AsyncSubscription

if TYPE_CHECKING:
    from typing_extensions import Unpack


class AsyncCallbox:
    """A server, as one key sees it. Its sandboxes share its connections.

    It sends nothing yet: a wrong address or key shows at the first request.

    Args:
        url: The server. Left out: CALLBOX_URL, or else http://127.0.0.1:4000.
        key: Left out: CALLBOX_API_KEY.
        retry_ms: How long to go on trying what is safe to try again. 0 tries once.
    """

    def __init__(
        self, *, url: str | None = None, key: str | None = None, retry_ms: float = DEFAULT_RETRY_MS
    ) -> None:
        self._api = AsyncApi(url, key, retry_ms)
        self.url = self._api.url
        self.checkpoints = AsyncCheckpoints(self._api)
        self.grading = AsyncGrading(self._api)
        self.publications = AsyncPublications(self._api)

    async def __aenter__(self) -> AsyncCallbox:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    async def close(self) -> None:
        """Closes its connections, as leaving `with` does. Its sandboxes go on."""
        await self._api.close()

    async def create_sandbox(self, **options: Unpack[types.SandboxOptions]) -> AsyncSandbox:
        """Makes a sandbox, which leaving its `with` destroys or, with `persist`, stops."""
        info = await self._api.ask(operations.create_sandbox, {"input": options})
        return AsyncSandbox(self._api, info, is_owned=True)

    async def attach(self, id: str) -> AsyncSandbox:
        """Finds a sandbox that exists. Leaving its `with` does not destroy it."""
        info = await self._api.ask(operations.sandbox, {"id": id})
        return AsyncSandbox(self._api, info, is_owned=False)

    async def sandboxes(
        self,
        *,
        labels: Mapping[str, str] | None = None,
        first: int | None = None,
        after: str | None = None,
    ) -> list[types.SandboxInfo]:
        """Lists those that have all the `labels`, oldest first, from beyond the id `after`."""
        arguments = {"labels": labels, "first": first, "after": after}
        return await self._api.ask(operations.sandboxes, arguments)

    def endings(
        self, *, labels: Mapping[str, str] | None = None
    ) -> AsyncGenerator[types.SandboxEnding, None]:
        """Gives the ending of each of the tenant's sandboxes, from when the first is asked for.

        A break in the connection raises ConnectionLostError, since endings may have been missed.
        """
        return self._api.watch(operations.any_sandbox_ended, {"labels": labels}, resumes=False)

    async def images(self) -> list[types.Image]:
        """Lists the server's, and those that `sandbox.create_image` has made for this tenant."""
        return await self._api.ask(operations.images, {})

    async def delete_image(self, name: str) -> bool:
        """False if this tenant has none of that name. Sandboxes made from it keep their files."""
        return await self._api.ask(operations.delete_image, {"name": name})

    async def tenant(self) -> types.Tenant | None:
        """Gives the key's tenant, with its quotas and their use. None for the administrator."""
        return await self._api.ask(operations.tenant, {})

    async def totals(
        self, *, from_: str | None = None, to: str | None = None
    ) -> types.TenantTotals | None:
        """Gives what the key's tenant has used between two days in UTC, such as "2027-01-31"."""
        period = {"from_": from_, "to": to}
        selection = Selection(only="totals")
        tenant = await self._api.ask(operations.tenant, {}, selection, inner_arguments=period)
        return tenant.totals if tenant else None

    async def request(
        self, query: str, variables: Mapping[str, Any] | None = None
    ) -> dict[str, Any]:
        """Sends any query or mutation, and gives its `data` as the server wrote it."""
        repeatable = not re.search(r"\bmutation\b", query)
        return await self._api.execute(raw_request(query, variables), repeatable)

    def subscribe(
        self, query: str, variables: Mapping[str, Any] | None = None
    ) -> AsyncGenerator[dict[str, Any], None]:
        """Gives the `data` of each event of any subscription. It does not resume after a break."""
        request = raw_request(query, variables)
        return AsyncSubscription(self._api, lambda: request, resumes=False).events()
