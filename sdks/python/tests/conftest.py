"""Every test runs against a real server, which `npm test -- python` starts.

A test that takes `api` is written synchronously, and runs once with each kind of class.
"""

import asyncio
import inspect
import os
import threading
from types import SimpleNamespace

import pytest
from proxy import Proxy

import callbox


@pytest.fixture(autouse=True)
def server(monkeypatch):
    """Under other names than the SDK's, so that no run reaches a developer's own server."""
    url, key = os.environ["CALLBOX_TEST_URL"], os.environ["CALLBOX_TEST_KEY"]
    monkeypatch.setenv("CALLBOX_URL", url)
    monkeypatch.setenv("CALLBOX_API_KEY", key)
    return SimpleNamespace(url=url, key=key, tenant_key=os.environ["CALLBOX_TEST_TENANT_KEY"])


class Blocking:
    """An asyncio object, which is used as its synchronous twin is."""

    def __init__(self, target, loop):
        self.target = target
        self.loop = loop

    def settle(self, value):
        async def wait():
            return await value

        if inspect.isawaitable(value):
            return self.settle(asyncio.run_coroutine_threadsafe(wait(), self.loop).result())
        is_ours = type(value).__module__.startswith("callbox._async")
        if is_ours or inspect.ismethod(value) or inspect.isasyncgen(value):
            return Blocking(value, self.loop)
        return value

    def __getattr__(self, name):
        return self.settle(getattr(self.target, name))

    def __call__(self, *args, **options):
        args = [each.target if isinstance(each, Blocking) else each for each in args]
        return self.settle(self.target(*args, **options))

    def __enter__(self):
        return self.settle(self.target.__aenter__())

    def __exit__(self, *error):
        return self.settle(self.target.__aexit__(*error))

    def __iter__(self):
        return self.settle(aiter(self.target))

    def __next__(self):
        try:
            return self.settle(anext(self.target))
        except StopAsyncIteration:
            raise StopIteration from None


@pytest.fixture(params=["sync", "asyncio"])
def api(request):
    if request.param == "sync":
        yield callbox
        return
    loop = asyncio.new_event_loop()
    thread = threading.Thread(target=loop.run_forever)
    thread.start()
    yield SimpleNamespace(
        Sandbox=Blocking(callbox.AsyncSandbox, loop), Callbox=Blocking(callbox.AsyncCallbox, loop)
    )
    asyncio.run_coroutine_threadsafe(loop.shutdown_asyncgens(), loop).result()
    loop.call_soon_threadsafe(loop.stop)
    thread.join()
    loop.close()


@pytest.fixture
def sandbox(api):
    with api.Sandbox.create() as created:
        yield created


@pytest.fixture
def client(api, server):
    with api.Callbox(key=server.tenant_key) as connected:
        yield connected


@pytest.fixture
def proxy(server):
    with Proxy(server.url) as started:
        yield started


@pytest.fixture
def far(api, sandbox, proxy):
    """The same sandbox, through the proxy."""
    with api.Sandbox.attach(sandbox.id, url=proxy.url) as attached:
        yield attached
