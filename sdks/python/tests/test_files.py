import io
import random
import tarfile
from concurrent.futures import ThreadPoolExecutor

import pytest

from callbox import BadInputError, FileType, LimitExceededError, NotFoundError

DATA = random.Random(1).randbytes(3 << 20)


def test_content_is_bytes_a_file_or_pieces(sandbox):
    files = sandbox.files
    name = b"a b/&?#%+\xff"
    for content in (DATA, io.BytesIO(DATA), iter([DATA[:5], b"", DATA[5:]])):
        files.write(name, content, mode=0o600)
        assert files.read(name) == DATA
    files.write("empty", "")
    assert files.read("empty") == b""
    with pytest.raises(LimitExceededError, match="max_bytes"):
        files.read(name, max_bytes=10)
    with pytest.raises(NotFoundError) as raised:
        files.read("missing")
    assert raised.value.details["errno"] == "ENOENT"


def test_a_source_that_fails_leaves_the_file_as_it_was(sandbox):
    def pieces():
        yield b"new"
        raise OSError("the disk broke")

    sandbox.files.write("a", "old")
    with pytest.raises(OSError, match="the disk broke"):
        sandbox.files.write("a", pieces())
    assert sandbox.files.read("a") == b"old"


def test_folders_move_as_archives(sandbox):
    files = sandbox.files
    files.write_all({"in/a": "one", "in/b/c": b"two"})
    assert files.upload_archive("out", files.download_archive("in")).bytes == 6
    with tarfile.open(fileobj=io.BytesIO(b"".join(files.download_archive("out")))) as tar:
        assert tar.extractfile("b/c").read() == b"two"
    assert files.list("out", content=True).entries[0].content == b"one"


def test_files_are_listed_renamed_and_removed(sandbox):
    files = sandbox.files
    files.write_all({"a/b/c": "one", "d": "two", "node_modules/e": ""})
    listed = files.list(depth=1, ignore=["node_modules"]).entries
    assert "/work/a/b" not in [entry.path for entry in listed]
    assert "/work/node_modules/e" not in [
        e.path for e in files.list(ignore=["node_modules"]).entries
    ]
    assert (files.stat("a").type, files.stat("d").size) == (FileType.DIRECTORY, 3)
    with pytest.raises(BadInputError):
        files.rename("a/b/c", "d")
    files.rename("a/b/c", "d", overwrite=True)
    assert files.read("d") == b"one"
    assert (files.remove("a", recursive=True), files.remove("a")) == (True, False)
    assert (files.stat("a"), files.exists("a"), files.exists("d")) == (None, False, True)


def test_a_watch_misses_nothing_and_is_closed_from_elsewhere(sandbox):
    with sandbox.files.watch(content=True) as watch, ThreadPoolExecutor() as threads:
        sandbox.files.write("a", "one")
        event = next(watch)
        assert (event.changes[0].after.content, event.truncated) == (b"one", False)
        rest = threads.submit(list, watch)
        sandbox.calls.getpid()
        watch.close()
        assert rest.result(timeout=30) == []
