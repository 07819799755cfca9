from __future__ import annotations

from collections.abc import AsyncGenerator, Sequence

from .._wire import operations
from .._wire.codec import encode
from .._wire.document import Selection
from .._wire.routes import GradingFiles, grading_body, route
from ..enums import SubmissionState, SubmissionView
from ..types import AdjustmentInput, Assignment, Submission, SubmissionResult
from .api import AsyncApi

_ALL = SubmissionView.INSTRUCTOR


class AsyncGrading:
    """The autograder. Assignments and submissions are named by their ids.

    A `view` says whom a submission is to be shown to. With an `idempotency_key`, a request is sent
    again if its answer is lost, and still stores only once. A list has the `first` 100, or up to
    1,000, that are newer than the id `after`.
    """

    def __init__(self, api: AsyncApi) -> None:
        self._api = api

    async def store_assignment(
        self,
        source: str | bytes | None = None,
        *,
        files: GradingFiles = (),
        idempotency_key: str | None = None,
    ) -> Assignment:
        """Checks an assignment and keeps it. A mistake in it is a BadInputError, with its line.

        Args:
            source: The YAML. Left out: the files are a folder of OSTEP's tests, under "tests/".
            files: Those that it names, by their paths from its own folder.
        """
        body = grading_body(files, source, idempotencyKey=idempotency_key)
        stored = await self._api.upload("POST", "/assignments", body, bool(idempotency_key))
        return await self.assignment(stored["id"])

    async def assignment(self, id: str) -> Assignment:
        return await self._api.ask(operations.assignment, {"id": id})

    async def assignments(
        self, *, first: int | None = None, after: str | None = None
    ) -> list[Assignment]:
        return await self._api.ask(operations.assignments, {"first": first, "after": after})

    async def delete_assignment(self, id: str) -> bool:
        """Deletes its submissions and their results too. False if it did not exist."""
        return await self._api.ask(operations.delete_assignment, {"id": id})

    async def submit(
        self,
        assignment: str,
        *,
        name: str,
        files: GradingFiles,
        idempotency_key: str | None = None,
        view: SubmissionView = _ALL,
    ) -> Submission:
        """Once this has returned, the submission will be graded, whatever happens to the server.

        Args:
            name: Whose it is, in any words.
            files: As the student sent them. A zip, tar or tar.gz among them is unpacked.
        """
        # A wrong view is refused before anything is stored.
        encode(view, "SubmissionView", "view")
        body = grading_body(files, name=name, idempotencyKey=idempotency_key)
        address = route("assignments", assignment, "submissions")
        stored = await self._api.upload("POST", address, body, bool(idempotency_key))
        return await self.submission(stored["id"], view=view)

    async def submission(self, id: str, *, view: SubmissionView = _ALL) -> Submission:
        return await self._api.ask(operations.submission, {"id": id, "view": view})

    async def submissions(
        self,
        assignment: str,
        *,
        first: int | None = None,
        after: str | None = None,
        view: SubmissionView = _ALL,
    ) -> list[Submission]:
        found = await self._api.ask(
            operations.assignment,
            {"id": assignment},
            Selection(only="submissions"),
            inner_arguments={"first": first, "after": after, "view": view},
        )
        return found.submissions

    async def wait(
        self, id: str, *, view: SubmissionView = _ALL, wait_ms: int | None = None
    ) -> Submission:
        """Gives the submission once it is DONE, or as it stands after `wait_ms`."""
        return await self._api.poll(
            operations.await_submission,
            {"id": id, "view": view},
            until=lambda submission: submission.state == SubmissionState.DONE,
            wait_ms=wait_ms,
        )

    def progress(self, id: str, *, view: SubmissionView = _ALL) -> AsyncGenerator[Submission, None]:
        """Gives the submission now, at each change and after each reconnection, until DONE."""
        arguments = {"id": id, "view": view}
        return self._api.watch(operations.submission_progress, arguments, resumes=True)

    async def score(
        self,
        id: str,
        *,
        assignment: str | None = None,
        adjustments: Sequence[AdjustmentInput] | None = None,
        view: SubmissionView = _ALL,
    ) -> SubmissionResult | None:
        """Gives its result with other points or adjustments. It runs no test, and stores nothing.

        Args:
            assignment: A version of its own with the same tests, whose points and deadline apply.
        """
        arguments = {"id": id, "assignment": assignment, "adjustments": adjustments, "view": view}
        return await self._api.ask(operations.score_submission, arguments)

    async def retry(self, id: str, *, view: SubmissionView = _ALL) -> Submission:
        """Queues again one whose status is ERROR."""
        return await self._api.ask(operations.retry_submission, {"id": id, "view": view})

    async def delete_submission(self, id: str) -> bool:
        """Stops its grading, and frees its storage. False if it did not exist."""
        return await self._api.ask(operations.delete_submission, {"id": id})
