import os
import pickle
import signal
from pathlib import PurePosixPath

import pytest

import callbox
from callbox import (
    BadInputError,
    CallState,
    Errno,
    FutexOp,
    MapFlag,
    MemoryProtection,
    OpenFlag,
    Pointer,
    ResolveFlag,
    Signal,
    WaitFlag,
    Whence,
)

CREATE = OpenFlag.O_RDWR | OpenFlag.O_CREAT


def test_data_is_bytes_flags_are_enums_and_a_mode_is_a_number(sandbox):
    calls = sandbox.calls
    opened = calls.open(PurePosixPath("a"), CREATE | OpenFlag.O_APPEND, 0o640)
    fd = opened.ret_or_raise()
    assert opened.trace == 'open("a", O_RDWR|O_CREAT|O_APPEND, 0640) = 3'
    assert calls.write(fd, bytes(range(256))).ret == 256
    assert calls.pread(fd, 300, 0).data == bytes(range(256))
    assert calls.fstat(fd).stat.mode == 0o640
    assert OpenFlag.O_APPEND in calls.fcntl(fd, callbox.FcntlCommand.F_GETFL).flags


def test_an_errno_is_a_value(sandbox):
    result = sandbox.calls.mkdir("a/b", explanation=True)
    assert (result.ret, result.errno, f"{result.errno}") == (-1, Errno.ENOENT, "ENOENT")
    assert result.errno is Errno.ENOENT
    with pytest.raises(callbox.CallFailedError, match="/work/a") as raised:
        result.ret_or_raise()
    assert pickle.loads(pickle.dumps(raised.value)).details["errno"] is Errno.ENOENT
    assert pickle.loads(pickle.dumps(result)) == result
    assert sandbox.calls.write(1, Pointer(0, 8)).errno is Errno.EFAULT


def test_64_bit_numbers_and_names_that_are_not_text_are_exact(sandbox):
    fd = sandbox.calls.creat(os.fsdecode(b"\xff")).ret
    assert sandbox.calls.lseek(fd, 2**62 + 1, Whence.SEEK_SET).ret == 2**62 + 1
    assert [entry.path_bytes for entry in sandbox.files.list().entries] == [b"/work/\xff"]


def test_changes_are_given_only_on_request(sandbox):
    with pytest.raises(AttributeError, match="changes=True"):
        _ = sandbox.calls.creat("a", as_="f").changes
    [change] = sandbox.calls.write("f", "hé", changes=["content"]).changes
    assert (change.kind, change.after.content.text) == ("MODIFIED", "hé")


def test_a_blocked_call_is_collected_by_its_result_or_its_name(sandbox):
    reading, writing = sandbox.calls.pipe().fds
    child = sandbox.fork(as_="child")
    blocked = child.calls.read(reading, 16, wait_ms=0, as_="reading")
    assert (blocked.state, blocked.pid) == (CallState.BLOCKED, child.pid)
    assert sandbox.await_call(blocked, wait_ms=0).state is CallState.BLOCKED
    with pytest.raises(callbox.ProcessBusyError) as raised:
        sandbox.process("child").calls.getpid()
    assert raised.value.details["call_id"] == blocked.id

    sandbox.calls.write(writing, b"hi")
    assert sandbox.await_call(blocked).data == sandbox.await_call("reading").data == b"hi"
    sandbox.calls.kill(child.pid, signal.SIGTERM)
    assert sandbox.calls.waitpid(child.pid).status.signal is Signal.SIGTERM


def test_each_result_of_a_batch_has_its_own_type(sandbox):
    other = sandbox.create_process(uid=0)
    steps = [{"creat": {"path": "a", "as_": "f"}}, {"fstat": {"fd": "f"}}, {"close": {"fd": 99}}]
    batch = other.batch([*steps, {"getpid": {}}], stop_on_error=True, changes=True)
    made, status, closed = batch.results
    assert isinstance(status, callbox.StatResult)
    assert (made.pid, status.stat.uid, closed.errno) == (other.pid, 0, Errno.EBADF)
    assert [change.path for change in batch.changes] == ["/work/a"]


def test_an_id_of_zero_is_not_taken_for_a_missing_one(sandbox):
    assert sandbox.calls.waitid(id=0, flags=WaitFlag.WEXITED).errno is Errno.ECHILD


def test_calls_with_structs_and_addresses_are_made(sandbox):
    calls = sandbox.calls
    assert calls.openat2(path="/tmp", resolve=ResolveFlag.RESOLVE_BENEATH).errno is Errno.EXDEV
    flags = MapFlag.MAP_PRIVATE | MapFlag.MAP_ANONYMOUS
    protection = MemoryProtection.PROT_READ | MemoryProtection.PROT_WRITE
    word = calls.mmap(length=4096, protection=protection, flags=flags).ret_or_raise()
    waited = calls.futex(word, op=FutexOp.FUTEX_WAIT, value=0, timeout={"nsec": 1})
    assert waited.errno is Errno.ETIMEDOUT


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda box: box.calls.open("a", os.O_RDWR), "such as OpenFlag"),
        (lambda box: box.calls.open("a", ["O_CREATE"]), 'Did you mean "O_CREAT"'),
        (lambda box: box.calls.mkdir("a", "755"), "such as 0o644"),
        (lambda box: box.calls.mkdir("a", waitMs=1), 'Did you mean "wait_ms"'),
        (lambda box: box.calls.mkdir("a", changes="content"), "takes True, or a list"),
        (lambda box: box.calls.write(1, 5), "str or bytes, not int"),
        (lambda box: box.calls.mkdir(None), "path"),
        (lambda box: box.batch([{"mkdir": {"path": "a"}}, {"mkdri": {}}]), 'mean "mkdir"'),
        (lambda box: box.batch({"mkdir": {"path": "a"}}), "list of steps"),
        (lambda box: box.process(None), "a pid or a name"),
        (lambda box: box.inspect("process"), "only .*processes"),
        (lambda box: box.run("touch a", limits={"cpu": 1}), 'limits has no "cpu"'),
        (lambda box: box.run("touch a", env={"A": 1}), "a str as value"),
        (lambda box: box.run(None), "a line for the shell"),
        (lambda box: box.files.write("a", PurePosixPath("b")), "an open file"),
        (lambda box: box.files.write("a", {"b": "c"}), "an open file"),
        (lambda box: box.files.write_all({"a": PurePosixPath("b")}), "a local file"),
        (lambda box: box.files.upload_archive(None, b""), "path takes"),
    ],
)
def test_bad_input_is_named_and_changes_nothing(misuse, message):
    with callbox.Sandbox.create() as sandbox:
        with pytest.raises(BadInputError, match=message):
            misuse(sandbox)
        assert sandbox.files.list().entries == []
