from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urljoin, urlsplit

import httpx
import pytest

import callbox
from callbox import SandboxEndReason, SandboxState, SubmissionState

ASSIGNMENT = """
name: Greet
required: [greet.sh]
tests: [{ name: greets, run: sh greet.sh, expect: { stdout: hi } }]
"""


def test_a_sandbox_is_made_as_asked_and_found_again(client):
    options = {"labels": {"user": "ada"}, "env": {"A": "b"}, "files": {"f": "c"}}
    with client.create_sandbox(limits={"memory_mb": 64}, **options) as sandbox:
        assert sandbox.run("echo $A; cat f").stdout == b"b\nc"
        with client.attach(sandbox.id) as same:
            assert (same.info.limits.memory_mb, same.info.labels) == (64, {"user": "ada"})
        assert [each.id for each in client.sandboxes(labels={"user": "ada"})] == [sandbox.id]
        assert sandbox.extend(60).expires_at < sandbox.info.expires_at
        assert sandbox.inspect("processes", memory_map=True).processes[0].memory_map
        assert sandbox.set_network({"allow": []}).network.allow == []
        assert sandbox.set_network(None).network is None
        assert client.tenant().usage.sandboxes == 1
    assert client.sandboxes(labels={"user": "ada"}) == []
    assert client.totals(to="2000-01-01").starts == 0


def test_a_token_opens_its_sandbox_and_no_more(api, sandbox):
    with api.Sandbox.attach(sandbox.id, key=sandbox.create_token().token) as guest:
        assert guest.run("true").exit_code == 0
        with pytest.raises(callbox.ForbiddenError):
            guest.destroy()


def test_an_ending_reaches_one_who_waits_on_the_same_connection(sandbox):
    with ThreadPoolExecutor() as threads:
        ending = threads.submit(sandbox.ended)
        sandbox.calls.getpid()
        assert sandbox.destroy()
        assert ending.result(timeout=30).reason is SandboxEndReason.DESTROYED


def test_leaving_with_only_stops_a_persistent_sandbox(client):
    with client.create_sandbox(persist={}) as sandbox:
        sandbox.files.write("a", "kept")
    same = client.attach(sandbox.id)
    assert same.info.state is SandboxState.STOPPED
    assert same.resume().state is SandboxState.RUNNING
    assert same.files.read("a") == b"kept"
    assert same.destroy()


def test_checkpoints_and_images_keep_files(client):
    checkpoints = client.checkpoints
    with client.create_sandbox(files={"a": "first"}) as sandbox:
        saved = sandbox.checkpoint("start")
        image = sandbox.create_image("python-test")
        sandbox.run("rm a")
        sandbox.restore(saved.id)
        assert sandbox.files.read("a") == b"first"
    moved = checkpoints.import_(checkpoints.export(saved.id), name="moved")
    assert moved == checkpoints.get(moved.id)
    assert checkpoints.compare(saved.id, moved.id).changes == []
    for origin in ({"from_": moved.id}, {"image": image.name}):
        with client.create_sandbox(**origin) as copy:
            assert copy.files.read("a") == b"first"
    assert image in client.images()
    assert client.delete_image(image.name)
    assert {checkpoints.delete(each.id) for each in checkpoints.list()} == {True}


def test_a_preview_reaches_a_port_once_it_listens(sandbox, server):
    with pytest.raises(callbox.WaitTimeoutError, match="port 8000"):
        sandbox.wait_for_port(8000, wait_ms=1)
    sandbox.files.write("a", "hello")
    sandbox.start("python3 -m http.server 8000")
    sandbox.wait_for_port(8000)
    preview = sandbox.create_preview(8000)
    host = {"host": urlsplit(preview.url).netloc}
    assert httpx.get(urljoin(server.url, "/a"), headers=host, trust_env=False).text == "hello"
    assert sandbox.delete_preview(preview.id)


def test_a_submission_is_graded(client):
    grading = client.grading
    with pytest.raises(callbox.BadInputError):
        grading.store_assignment("tests: 5")
    assignment = grading.store_assignment(ASSIGNMENT)
    sent = grading.submit(assignment.id, name="s01", files={"greet.sh": "printf hi"})
    assert list(grading.progress(sent.id))[-1].state is SubmissionState.DONE
    done = grading.wait(sent.id)
    assert done.result.tests[0].status == "PASSED"
    assert grading.submissions(assignment.id, first=1) == [done]
    assert grading.score(sent.id, adjustments=[{"score": 0.5, "reason": "late"}]).score == 0.5

    publications = client.publications
    published = publications.publish(assignment.id, [{"id": "ada"}])
    [link] = publications.issue_links(published.id, ["ada"])
    assert link.url == f"{client.url}/submit#{link.token}"
    publications.withdraw_links(published.id, ["ada"])
    assert [student.id for student in publications.students(published.id)] == ["ada"]
    assert publications.list() == [publications.get(published.id)]
    assert publications.delete(published.id)
    assert grading.delete_submission(sent.id)
    assert grading.assignments() == [assignment]
    assert grading.delete_assignment(assignment.id)


def test_raw_graphql_is_given_as_the_server_wrote_it(client):
    with client.create_sandbox() as sandbox:
        query = "mutation ($id: ID, $path: Bytes!) { stat(sandbox: $id, path: $path) { ret } }"
        assert client.request(query, {"id": sandbox.id, "path": b"/tmp"}) == {"stat": {"ret": 0}}
    query = "subscription ($id: ID!) { sandboxEnded(sandbox: $id) { reason } }"
    events = list(client.subscribe(query, {"id": sandbox.id}))
    assert events == [{"sandboxEnded": {"reason": "DESTROYED"}}]
