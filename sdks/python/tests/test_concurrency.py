import asyncio
import gc
import os
from concurrent.futures import ThreadPoolExecutor

import pytest

from callbox import AsyncSandbox, Sandbox


def test_threads_share_a_sandbox():
    with Sandbox.create() as sandbox, ThreadPoolExecutor(8) as threads:
        results = threads.map(lambda number: sandbox.run(f"echo {number}"), range(24))
        assert [int(result.stdout) for result in results] == list(range(24))


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_forked_process_does_not_use_its_parents_connection():
    def is_answered(word):
        return all(word in sandbox.calls.stat(word).trace for _ in range(30))

    with Sandbox.create() as sandbox:
        child = os.fork()
        if child == 0:
            try:
                os._exit(0 if is_answered("child") else 1)
            finally:
                os._exit(2)
        assert is_answered("parent")
        assert os.waitpid(child, 0)[1] == 0


@pytest.mark.filterwarnings("ignore::ResourceWarning")
def test_a_sandbox_outlives_the_event_loop_that_made_it():
    sandbox = asyncio.run(AsyncSandbox.create())
    assert asyncio.run(sandbox.destroy())
    # The first loop's connection is collected here, where its warning is expected.
    gc.collect()


def test_cancelling_a_run_kills_its_command():
    async def main():
        async with await AsyncSandbox.create() as sandbox:
            await sandbox.calls.mkfifo("alive")
            running = asyncio.create_task(sandbox.run("exec >alive; echo up; sleep 100"))
            reader = await sandbox.start("cat alive")
            async for _ in reader:
                running.cancel()
            assert running.cancelled()
            assert (await reader.wait()).stdout == b"up\n"

    asyncio.run(asyncio.wait_for(main(), 30))
