"""The errors that Forager reports to its user. Each message is one line that names the cause."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Self

MAX_FAULTS = 20
MAX_QUOTED = 100
MAX_MESSAGE = 400


def shortened(text: str, most: int = MAX_MESSAGE) -> str:
    """Without its middle, because a message says what is wrong at one end or the other."""
    return text if len(text) <= most else f"{text[: most // 2]}…{text[-most // 2 + 1 :]}"


def quoted(text: str) -> str:
    """A user's value, for a message."""
    return repr(shortened(text, MAX_QUOTED))


class ForagerError(Exception):
    """Something outside the user's input failed, such as a store that cannot be reached."""


class StoreError(ForagerError):
    """The database or Redis has failed, and may come back."""


class StoreRefusedError(ForagerError):
    """The database or Redis has refused something, and would refuse it again."""


class Fault(NamedTuple):
    """What is wrong with one field of the input."""

    field: str
    """A dotted path such as `goal.text`. Empty if no one field is to blame."""
    message: str


class InputError(ForagerError, ValueError):
    """A spec, setting or crawl id is wrong. Nothing was requested and nothing was changed."""

    faults: tuple[Fault, ...] = ()

    @classmethod
    def in_fields(cls, *faults: Fault) -> Self:
        error = cls("; ".join(": ".join(filter(None, fault)) for fault in faults))
        error.faults = faults
        return error

    @classmethod
    def from_validation(cls, problems: Sequence[Mapping[str, Any]]) -> Self:
        """Name each field that pydantic refused, without its value, which may be a secret."""
        return cls.in_fields(*map(_as_fault, problems[:MAX_FAULTS]))


class NotFoundError(InputError):
    """No crawl has this id."""


class ConflictError(ForagerError):
    """The crawl's state does not allow what was asked. Nothing was changed."""


class LeaseLostError(ForagerError):
    """This planner may no longer write: another has taken its crawl, or the crawl is gone."""

    def __init__(self, crawl_id: str) -> None:
        super().__init__(f"crawl {crawl_id} was taken over or deleted by another process")


class ClaimLostError(ForagerError):
    """A fetcher's lease on a URL has lapsed, so it may make no further request for it."""


class InternalError(Exception):
    """Our own code has failed on a page, in another process or an earlier try."""


class SaveError(ForagerError):
    """A goal's file cannot be written. The crawl stops, because the next would fail too."""

    def __init__(self, folder: object, cause: OSError) -> None:
        super().__init__(f"cannot save in {folder}: {cause.strerror}")


_PLAINER = {
    "extra_forbidden": "unknown field",
    "float_parsing": "must be a number",
    "int_from_float": "must be a whole number",
    "int_parsing": "must be a whole number",
    "recursion_loop": "is nested too deeply",
}


def _as_fault(problem: Mapping[str, Any]) -> Fault:
    message = _PLAINER.get(problem["type"], problem["msg"].removeprefix("Value error, "))
    return Fault(shortened(".".join(map(str, problem["loc"])), MAX_QUOTED), shortened(message))
