import pytest

from callbox import Errno, OutputStream, Signal, Verdict, WaitTimeoutError


def test_a_command_that_fails_gives_its_result(sandbox):
    result = sandbox.run('cat; echo "$A" >&2; exit 3', stdin=b"\xff", env={"A": "b=c"})
    assert (result.exit_code, result.stdout, result.stderr.text) == (3, b"\xff", "b=c\n")
    assert sandbox.run(["echo", "$A; b"]).stdout == b"$A; b\n"
    cut = sandbox.run("yes", limits={"output_bytes": 10})
    assert (cut.verdict, cut.stdout.truncated) == (Verdict.OUTPUT_LIMIT, True)


def test_output_comes_while_the_command_runs_and_in_whole_characters(sandbox):
    with sandbox.start(r"printf 'a\303'; read _; printf '\251\342\200\250\303'") as command:
        output = iter(command)
        first = next(output)
        assert (first.stream, first.data, first.data.text) == (OutputStream.STDOUT, b"a\xc3", "a")
        command.write("\n")
        assert "".join(chunk.data.text for chunk in output) == "é\u2028\ufffd"
        assert b"".join(chunk.data for chunk in command.output(tail=1)) == b"\xc3"


def test_long_input_arrives_whole(sandbox):
    data = bytes(range(256)) * 1500
    command = sandbox.start(["cat"])
    assert command.write(data)
    command.close_input()
    assert command.wait().stdout == data
    assert not command.write("late")


def test_a_wait_can_end_first_and_leaving_with_kills(sandbox):
    with sandbox.start("sleep 100") as command:
        with sandbox.command(command.id):
            pass
        with pytest.raises(WaitTimeoutError):
            command.wait(wait_ms=1)
    assert command.wait(output=False).signal is Signal.SIGKILL


def test_a_terminal_is_resized(sandbox):
    terminal = sandbox.terminal("read _; stty size", rows=10, columns=20)
    terminal.resize(rows=30, columns=100)
    terminal.write("\n")
    assert "30 100" in terminal.wait().stdout.text


def test_a_program_is_stepped_and_a_call_made_to_fail(sandbox):
    command = sandbox.start(["mkdir", "a"], stepping=True)
    assert command.await_step().stopped
    assert command.step(until=["mkdir"]).stopped[0].call.startswith("mkdir")
    last = command.step(fail=Errno.ENOSPC, until=[])
    assert "No space left" in last.result.stderr.text


def test_a_call_has_its_source_line(sandbox):
    sandbox.files.write("a.c", '#include <unistd.h>\nint main(void) {\n  rmdir("x");\n}\n')
    assert sandbox.run("cc -g a.c").exit_code == 0
    with sandbox.start(["./a.out"], stepping=True, trace=True) as command:
        [stopped] = command.await_step().stopped
        assert (stopped.call, stopped.source.line) == ("rmdir", 3)
        assert command.step(until=[]).made[0].source.line == 3
        results = [command.wait(source=True), sandbox.run(["./a.out"], trace=True, source=True)]
    for result in results:
        assert [each.source.line for each in result.calls if each.call == "rmdir"] == [3]
