"""The errors that Forager reports to its user.

Each message is one line that names the cause, and shows no password of a URL.
"""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Self

MAX_FAULTS = 20
MAX_QUOTED = 100
MAX_MESSAGE = 400
MAX_LOGIN = 4000
"""The longest user name and password, in characters, that a message is searched for."""
MASK = "**********"

_PASSWORD = rf"[^@\n]{{0,{MAX_LOGIN}}}(?:@\S{{0,{MAX_LOGIN}}})?"
# A URL in a message is often mistyped, so no URL parser can say where its password is.
_LOGIN = re.compile(
    rf"""(?x)
    (?P<before> [:;]\ ?[/\\]{{1,9}} | // )
    (?: [^\s/\\?\#:\[]* : (?! \d+ (?:[\s/?\#:;,.'")]|$) | \s ) {_PASSWORD}  # but no port
      | [^\s/\\?\#]+  # a token, or a password that starts like a port
    ) (?=@)
    | # Without a scheme, only a host after it tells a login from a selector such as a:not(b)@href.
    (?<![^\s'"`<(\[=,;]) (?!mailto:) [\w.@%+~-]+ : (?! [/\\] | \d+[/?\#] | \s ) {_PASSWORD}
    (?=@ (?: [\w*-]+ (?:\.[\w*]|:\d|/) | localhost | \[ ))
    """
)
_PASSWORD_PARAMETER = re.compile(r"""(?i)([?&]\w*password=)[^\s&#'"]+""")


def masked(text: str) -> str:
    """Replace the user and the password of each URL in the text, valid or not, with a mask."""
    if "@" in text:
        text = _LOGIN.sub(rf"\g<before>{MASK}", text)
    return _PASSWORD_PARAMETER.sub(rf"\1{MASK}", text)


def shortened(text: str, most: int = MAX_MESSAGE) -> str:
    """Mask a text and cut out its middle, as a message says what is wrong at one of its ends."""
    # The mask comes before the last cut, which could part a password from its @.
    return _without_middle(masked(_without_middle(text, most + 2 * MAX_LOGIN)), most)


def quoted(text: str) -> str:
    """Write a user's value as a message shows it."""
    return repr(shortened(text, MAX_QUOTED))


def count(number: int, noun: str) -> str:
    """Write a number with its noun, as a message shows it."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _without_middle(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: most // 2]}…{text[-most // 2 + 1 :]}"


class ForagerError(Exception):
    """Something outside the user's input failed, such as a store that cannot be reached."""

    def __init__(self, message: str) -> None:
        super().__init__(masked(message))


class StoreError(ForagerError):
    """The database or Redis has failed, and may come back."""


class StoreRefusedError(ForagerError):
    """The database or Redis has refused something, and would refuse it again."""


class Fault(NamedTuple):
    """What is wrong with one field of the input."""

    field: str
    """The field's dotted path, such as `goal.text`. It is empty if no one field is to blame."""
    message: str


class InputError(ForagerError, ValueError):
    """A spec, setting or crawl id is wrong. Nothing was requested and nothing was changed."""

    faults: tuple[Fault, ...] = ()

    @classmethod
    def in_fields(cls, *faults: Fault) -> Self:
        """Return one error that names all these faults."""
        error = cls("; ".join(": ".join(filter(None, fault)) for fault in faults))
        error.faults = tuple(Fault(masked(field), masked(message)) for field, message in faults)
        return error

    @classmethod
    def from_validation(cls, problems: Sequence[Mapping[str, Any]]) -> Self:
        """Name each field that pydantic refused, without its value, which may be a secret."""
        return cls.in_fields(*map(_as_fault, problems[:MAX_FAULTS]))


class MissingExtraError(InputError):
    """An optional part that the crawl needs is not installed, or does not start."""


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
    path = ".".join(shortened(str(step)) for step in problem["loc"])
    return Fault(shortened(path, MAX_QUOTED), shortened(message))
