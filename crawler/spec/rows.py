"""Which fields a user wants of each goal."""

import re
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BeforeValidator, Field, ValidationInfo

from crawler.spec.fields import STORED, NotEmpty, SpecPart, TypedUrl
from crawler.text.plain import clean

MAX_FIELDS = 100
MAX_VALUE = 20_000
MAX_MORE_SAMPLES = 10

T = TypeVar("T")


def _pick(written: str) -> str:
    from crawler.document.rows.selectors import Pick  # late: it brings the HTML parser

    Pick.parse(written)
    return written


def _selectors(wanted: object, info: ValidationInfo) -> object:
    """Check a field's selector, or its list of one."""
    if info.context == STORED:
        return wanted
    # This comes before the union of the two forms, which would give an error for each.
    if isinstance(wanted, list) and len(wanted) == 1 and isinstance(wanted[0], str):
        return [_pick(wanted[0])]
    if not isinstance(wanted, str):
        raise ValueError("give a CSS selector, or a list of one selector for all its matches")
    return _pick(wanted)


def _field_names(fields: dict[str, T]) -> dict[str, T]:
    for name in fields:
        if not re.fullmatch(r"\w([\w -]{0,98}\w)?", name):
            raise ValueError(
                f"{name[:100]!r} is not a name of up to 100 letters, digits, _, - and spaces"
            )
    return fields


def _as_text(value: Any) -> Any:
    if isinstance(value, int | float):
        raise ValueError("give it as text, as the page shows it")
    return value


def _shown(value: str) -> str:
    if not (text := clean(value)):
        raise ValueError("give the value as the page shows it")
    return text


Selectors = Annotated[
    dict[str, Annotated[str | list[str], BeforeValidator(_selectors)]],
    Field(max_length=MAX_FIELDS),
    AfterValidator(_field_names),
]
_Value = Annotated[
    str, Field(max_length=MAX_VALUE), BeforeValidator(_as_text), AfterValidator(_shown)
]


class Sample(SpecPart):
    """One page, and values as a reader sees them on it.

    Without `html`, the page is fetched when the crawl is created. No answer repeats the HTML.
    """

    url: TypedUrl
    values: Annotated[
        dict[str, _Value],
        Field(max_length=MAX_FIELDS),
        AfterValidator(_field_names),
        NotEmpty,
    ]
    html: Annotated[str, Field(min_length=1)] | None = Field(None, exclude=True, repr=False)
