# Generated from ../_async/publications.py by `npm run generate`. Do not edit.
# ruff: noqa: E501, E701, E702, I001, RUF022, RUF100
# fmt: off
from __future__ import annotations

from collections.abc import Sequence

from .._wire import operations
from .._wire.document import Selection
from ..types import Publication, PublishedStudent, StudentInput, SubmittedFile
from ..values import IssuedLink
from .api import Api


class Publications:
    """Assignments that students submit to by their own links, named by their ids."""

    def __init__(self, api: Api) -> None:
        self._api = api

    def publish(
        self,
        assignment: str,
        students: Sequence[StudentInput],
        *,
        name: str | None = None,
        max_attempts: int | None = None,
    ) -> Publication:
        """Makes a publication, or changes the one of that name.

        Args:
            students: Added to those that it has. They have no link until `issue_links`.
            name: Left out: the assignment's.
            max_attempts: For each student, up to 1,000. 0 closes it. Left out: as it was.
        """
        arguments = {
            "assignment": assignment,
            "students": students,
            "name": name,
            "max_attempts": max_attempts,
        }
        return self._api.ask(operations.publish_assignment, arguments, repeatable=True)

    def get(self, id: str) -> Publication:
        return self._api.ask(operations.publication, {"id": id})

    def list(
        self, *, name: str | None = None, first: int | None = None, after: str | None = None
    ) -> Sequence[Publication]:
        """Oldest first. With `name`, only the one of that name."""
        arguments = {"name": name, "first": first, "after": after}
        return self._api.ask(operations.publications, arguments)

    def students(
        self, id: str, *, first: int | None = None, after: str | None = None
    ) -> Sequence[PublishedStudent]:
        """In the order of their ids, each with their attempts."""
        page = {"first": first, "after": after}
        found = self._api.ask(
            operations.publication, {"id": id}, Selection(only="students"), inner_arguments=page
        )
        return found.students

    def issue_links(self, id: str, students: Sequence[str]) -> Sequence[IssuedLink]:
        """Replaces any links that they had. The server cannot show the new ones again."""
        arguments = {"publication": id, "students": students}
        links = self._api.ask(operations.issue_student_links, arguments, repeatable=True)
        return [
            IssuedLink(**vars(each), url=f"{self._api.url}/submit#{each.token}") for each in links
        ]

    def withdraw_links(self, id: str, students: Sequence[str]) -> None:
        """Their attempts are kept."""
        arguments = {"publication": id, "students": students}
        self._api.ask(operations.withdraw_student_links, arguments, repeatable=True)

    def files(self, attempt: str) -> Sequence[SubmittedFile]:
        """Gives what a student sent in an attempt."""
        found = self._api.ask(operations.submission, {"id": attempt}, Selection(only="files"))
        return found.files or []

    def delete(self, id: str) -> bool:
        """Deletes its links and every attempt too. False if it did not exist."""
        return self._api.ask(operations.delete_publication, {"id": id})
