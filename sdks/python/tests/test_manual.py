"""Runs the manual's Python, and compares what each `print` gives with the comment after it."""

import re
from pathlib import Path

import pytest

from callbox import Sandbox

ROOT = Path(__file__).parents[3]
EXAMPLES = [
    pytest.param(code, id=f"{page} {number}")
    for page in ("README.md", "docs/reference/python.md")
    for number, code in enumerate(
        re.findall(r"^```python\n(.*?)^```", (ROOT / page).read_text("utf8"), re.M | re.S), 1
    )
]


@pytest.mark.parametrize("code", EXAMPLES)
def test_an_example_prints_what_it_says(code, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    if re.match("from|import", code):
        exec(code, {})
    else:
        with Sandbox.create() as sandbox:
            exec(f"from callbox import *\n{code}", {"sandbox": sandbox})
    expected = re.findall(r"print\(.*\)  # (.*)", code)
    assert expected
    assert [line for line in capsys.readouterr().out.splitlines() if line] == expected
