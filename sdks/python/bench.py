"""The Python row of `npm run bench`: the median milliseconds of a call, and of its baseline."""

import json
import os
import statistics
import sys
import time
from collections.abc import Callable

import httpx

from callbox import AccessMode, Sandbox

QUERY = """mutation ($id: ID, $path: Bytes!, $mode: [AccessMode!]!) {
  access(sandbox: $id, path: $path, mode: $mode) {
    id call pid state ret errno message trace
    endedWith { raw exitCode signal stopSignal continued coreDumped }
  }
}"""


def milliseconds(work: Callable[[], None]) -> float:
    start = time.perf_counter()
    work()
    return (time.perf_counter() - start) * 1000


def main(rounds: int, per_round: int) -> None:
    headers = {"authorization": f"Bearer {os.environ['CALLBOX_API_KEY']}"}
    url = os.environ["CALLBOX_URL"]
    with Sandbox.create() as sandbox, httpx.Client(headers=headers, trust_env=False) as client:

        def with_sdk() -> None:
            assert sandbox.calls.access(".", AccessMode.F_OK).ret == 0

        def by_hand() -> None:
            variables = {"id": sandbox.id, "path": ".", "mode": ["F_OK"]}
            response = client.post(url, json={"query": QUERY, "variables": variables})
            assert response.json()["data"]["access"]["ret"] == 0

        times: dict[Callable[[], None], list[float]] = {with_sdk: [], by_hand: []}
        # They take turns, and the first two rounds only warm them up.
        for number in range(-2, rounds):
            for work, kept in times.items():
                measured = [milliseconds(work) for _ in range(per_round)]
                kept += measured if number >= 0 else []
    print(json.dumps([statistics.median(each) for each in times.values()]))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
