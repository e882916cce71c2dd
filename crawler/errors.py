"""The errors that Forager reports to its user. Each message is one line that names the cause."""

from typing import TYPE_CHECKING, Self

if TYPE_CHECKING:
    from pydantic import ValidationError


class ForagerError(Exception):
    """Something outside the user's input failed, such as a store that cannot be reached."""


class InputError(ForagerError, ValueError):
    """A spec, setting or crawl id is wrong. Nothing was requested and nothing was changed."""

    @classmethod
    def from_validation(cls, error: "ValidationError") -> Self:
        """Name each wrong field, without repeating its value, which may be a secret."""
        problems = []
        for problem in error.errors():
            field = ".".join(str(part) for part in problem["loc"])
            message = problem["msg"].removeprefix("Value error, ")
            if problem["type"] == "extra_forbidden":
                message = "unknown field"
            problems.append(f"{field}: {message}" if field else message)
        return cls("; ".join(problems))


class LeaseLostError(ForagerError):
    """This planner may no longer write: another has taken its crawl, or the crawl is gone."""

    def __init__(self, crawl_id: str) -> None:
        super().__init__(f"crawl {crawl_id} was taken over or deleted by another process")
