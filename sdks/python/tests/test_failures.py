import pytest

from callbox import (
    AuthenticationError,
    BadInputError,
    ConnectionLostError,
    SandboxEndedError,
    UnavailableError,
)


def test_a_wrong_or_missing_key_names_the_setting(api, monkeypatch):
    with pytest.raises(AuthenticationError, match="CALLBOX_API_KEY"):
        api.Sandbox.create(key="cbx_wrong")
    monkeypatch.delenv("CALLBOX_API_KEY")
    with pytest.raises(AuthenticationError, match="callbox keys create"):
        api.Sandbox.create()


def test_a_server_that_is_away_says_how_to_start_it(api, proxy):
    proxy.stop()
    with pytest.raises(UnavailableError, match=f"{proxy.url} cannot be reached.*callbox serve"):
        api.Sandbox.create(url=proxy.url, retry_ms=50)


def test_a_wrong_address_names_the_setting(api, server):
    for url in ("localhost:4000", "", "http://a:b@127.0.0.1", f"{server.url}/elsewhere"):
        with pytest.raises(BadInputError):
            api.Sandbox.create(url=url)


def test_every_use_of_a_sandbox_that_has_ended_gives_the_same_error(api):
    with api.Sandbox.create() as sandbox:
        command = sandbox.start("sleep 100")
    for use in (
        sandbox.calls.getpid,
        sandbox.inspect,
        sandbox.files.watch,
        command.wait,
        lambda: list(command),
        lambda: sandbox.run("true"),
        lambda: sandbox.files.read("a"),
        lambda: sandbox.files.write("a", "b"),
        lambda: sandbox.files.exists("a"),
        lambda: api.Sandbox.attach(sandbox.id),
    ):
        with pytest.raises(SandboxEndedError, match=r"Sandbox\.create") as raised:
            use()
        assert raised.value.details["reason"] == "DESTROYED"
    with pytest.raises(SandboxEndedError):
        api.Sandbox.attach("unknown")


@pytest.mark.parametrize("id", [None, ""])
def test_a_missing_id_is_an_error_and_nothing_is_sent(api, proxy, id):
    with pytest.raises(BadInputError, match="An id is needed"):
        api.Sandbox.attach(id, url=proxy.url)
    assert proxy.sent == b""


def test_a_mutation_whose_answer_is_lost_is_not_repeated(sandbox, far, proxy):
    for mutation in (lambda: far.run("echo x >>log"), lambda: far.files.write("a", "b")):
        proxy.answers_to_lose, proxy.sent = 1, b""
        with pytest.raises(ConnectionLostError, match="may or may not"):
            mutation()
        assert proxy.sent.count(b" HTTP/1.1\r\n") == 1
    assert sandbox.files.read("log") == b"x\n"


def test_a_query_a_wait_and_a_download_are_repeated(far, proxy):
    command = far.start("printf b >a")
    for ask, answer in (
        (lambda: command.wait().exit_code, 0),
        (lambda: far.inspect().id, far.id),
        (lambda: far.files.read("a"), b"b"),
    ):
        proxy.answers_to_lose = 1
        assert (ask(), proxy.answers_to_lose) == (answer, 0)


def test_a_download_that_is_cut_never_looks_whole(sandbox, far, proxy):
    sandbox.files.write("a", bytes(1 << 20))
    proxy.cut_after_bytes = 300_000
    with pytest.raises(ConnectionLostError):
        far.files.read("a")


def test_output_goes_on_after_a_break_with_each_byte_once(far, proxy):
    command = far.start("seq 100000")
    proxy.cut_after_bytes = 300_000
    text = "".join(chunk.data.text for chunk in command)
    assert proxy.cut_after_bytes is None
    assert text.split() == [str(number) for number in range(1, 100_001)]


def test_a_watch_says_that_it_may_have_missed_changes(far, proxy):
    with far.files.watch() as watch:
        proxy.cut()
        assert next(watch).truncated


def test_a_proxy_setting_is_not_used_for_this_machine(api, proxy, monkeypatch):
    monkeypatch.setenv("http_proxy", proxy.url)
    monkeypatch.setenv("no_proxy", "")
    with api.Callbox() as client:
        assert client.images()
    assert proxy.sent == b""
