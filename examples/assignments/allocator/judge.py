"""Scores the offsets that the driver printed. The argument is the utilization that earns full marks."""

import json
import re
import sys

HEAP_SIZE = 1 << 20


def judge(target):
    with open("result.json") as file:
        result = json.load(file)
    if result["verdict"] != "OK":
        return 0, "The driver did not finish."

    # The student's code could have written anything here, and must not be able to crash the checker.
    with open("stdout", "rb") as file:
        words = iter(file.read().split())
    with open("trace.txt") as file:
        trace = [line.split() for line in file]

    live, most_live, heap_used = {}, 0, 0
    for action, block, *rest in trace:
        if action == "f":
            del live[block]
            continue
        word = next(words, b"")
        if not re.fullmatch(rb"\d{1,9}", word) or int(word) + int(rest[0]) > HEAP_SIZE:
            return 0, f"Block {block} is not in the heap."
        start, end = int(word), int(word) + int(rest[0])
        if start % 16:
            return 0, f"Block {block} is not aligned to 16 bytes."
        for other, (other_start, other_end) in live.items():
            if start < other_end and other_start < end:
                return 0, f"Block {block} overlaps block {other}."
        live[block] = (start, end)
        most_live = max(most_live, sum(last - first for first, last in live.values()))
        heap_used = max(heap_used, end)

    if target == 0:
        return 1, "Every block is valid."
    utilization = most_live / heap_used
    score = min(1, round(utilization / target, 2))
    return score, f"Utilization is {utilization:.0%}. Full marks need {target:.0%}."


score, message = judge(float(sys.argv[1]))
print(json.dumps({"score": score, "message": message}))
