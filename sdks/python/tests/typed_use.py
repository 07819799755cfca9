"""For mypy alone. It reports a needless `ignore`, so each marks a mistake that it finds."""

from typing_extensions import assert_type

import callbox
from callbox import AsyncSandbox, Data, Errno, OpenFlag, Sandbox, Signal


def use(sandbox: Sandbox) -> None:
    flags = OpenFlag.O_RDWR | OpenFlag.O_CREAT | OpenFlag.O_EXCL
    fd = sandbox.calls.open("a", flags, 0o600, as_="f").ret_or_raise()
    assert_type(sandbox.await_call(sandbox.calls.read(fd, 1, wait_ms=0)).data, Data | None)
    assert_type(sandbox.calls.close(fd).errno, Errno | None)
    assert_type(sandbox.inspect("processes").processes, list[callbox.ProcessInfo])
    sandbox.run(["ls"], env={"A": "b"}, faults=[{"call": "write", "errno": Errno.EIO}])
    sandbox.batch([{"mkdir": {"path": "a", "as_": "made"}}])
    for chunk in sandbox.start("ls"):
        assert_type(chunk.data.text, str)

    sandbox.calls.open("a", Signal.SIGINT)  # type: ignore[arg-type]
    sandbox.calls.close(fd, waitMs=1)  # type: ignore[call-arg]
    sandbox.run("ls", limits={"cpu_ms": "1"})  # type: ignore[arg-type]
    sandbox.batch([{"mkdir": {}}])  # type: ignore[typeddict-item]
    print(sandbox.run("ls").exitcode)  # type: ignore[attr-defined]


async def use_asyncio() -> None:
    async with await AsyncSandbox.create(limits={"memory_mb": 64}) as sandbox:
        assert_type(await sandbox.calls.stat("a"), callbox.StatResult)
        async for event in await sandbox.files.watch():
            assert_type(event.changes, list[callbox.Change])
