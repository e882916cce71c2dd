"""Which pages a user wants."""

import re
from typing import Annotated, ClassVar, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    StrictBool,
    ValidationInfo,
    field_validator,
    model_validator,
)

from crawler.document import media
from crawler.errors import quoted
from crawler.spec.fields import (
    STORED,
    TOKEN,
    NoBool,
    NotEmpty,
    OneOrMany,
    Regex,
    SpecPart,
    TypedUrl,
)
from crawler.spec.function import FunctionName
from crawler.spec.skipped import SkippedRow
from crawler.text.plain import clean
from crawler.text.words import words
from crawler.url import urls

MAX_EXAMPLES = 1000
_OF_A_TOPIC = ("topic_threshold", "listings")


def _selector(selector: str, info: ValidationInfo) -> str:
    if info.context == STORED:
        return selector
    from crawler.document.css import check_selector  # late: it brings the HTML parser

    check_selector(selector)
    return selector


def _media_type(name: str) -> str:
    """Return the media type that a name gives. An ending such as `pdf` stands for its type."""
    typed = name.strip().lower()
    if re.fullmatch(f"{TOKEN}/{TOKEN}", typed, re.ASCII):
        return typed
    named = media.of_name(f".{typed}")
    if "/" in typed or named is None:
        raise ValueError(
            f"{quoted(name)} is not a media type such as application/pdf, "
            "nor a known ending such as pdf"
        )
    return named


def _is_readable(media_type: str) -> bool:
    from crawler.document.parsers import READABLE  # late: it brings the HTML parser

    return media.media_type(media_type) in READABLE


def _has_words(text: str) -> str:
    if not words(text):
        raise ValueError("must have a word in it")
    return clean(text)


Selector = Annotated[str, AfterValidator(_selector)]
_Words = Annotated[str, Field(max_length=500), AfterValidator(_has_words)]
_MediaType = Annotated[str, AfterValidator(_media_type)]


class Example(SpecPart):
    """A page to fetch, or its HTML. With both, the URL only says where the HTML came from."""

    url: TypedUrl | None = None
    html: Annotated[str, Field(min_length=1)] | None = None

    @model_validator(mode="after")
    def _says_something(self) -> Self:
        if not (self.url or self.html):
            raise ValueError("give a url or html")
        return self


class Examples(SpecPart):
    """Pages of the kind that is wanted, and optionally pages that are not."""

    positive: Annotated[list[Example], Field(max_length=MAX_EXAMPLES), NotEmpty]
    negative: Annotated[list[Example], Field(max_length=MAX_EXAMPLES)] = []


class Target(SpecPart):
    """A thing, such as a person or a product, for which one page is wanted."""

    name: _Words
    description: Annotated[
        str,
        Field(max_length=5000),
        BeforeValidator(lambda text: "" if text is None else text),
        AfterValidator(clean),
    ] = ""


class Marks(SpecPart):
    """The URLs of pages that a user has read, and has found to be right or wrong."""

    right: Annotated[list[TypedUrl], OneOrMany, Field(max_length=MAX_EXAMPLES)] = []
    wrong: Annotated[list[TypedUrl], OneOrMany, Field(max_length=MAX_EXAMPLES)] = []

    @property
    def by_url(self) -> dict[str, bool]:
        """Say for the canonical URL of each marked page whether it is right."""
        sides = (self.right, True), (self.wrong, False)
        return {urls.from_typed(url, routes=True): mark for side, mark in sides for url in side}

    @model_validator(mode="after")
    def _agree(self) -> Self:
        by_url = self.by_url
        for url in self.right:
            if not by_url[urls.from_typed(url, routes=True)]:
                raise ValueError(f"{quoted(url)} is marked both right and wrong")
        return self


class GoalSpec(SpecPart):
    """Which pages count. Every field given must hold."""

    KINDS: ClassVar = (
        *("text", "title", "url", "selector", "content_types", "topic", "examples", "targets"),
        *("has_record", "all", "function"),
    )
    """The fields that each put a condition."""

    text: Regex | None = None
    title: Regex | None = None
    url: Regex | None = None
    selector: Selector | None = None
    content_types: Annotated[list[_MediaType], OneOrMany, NotEmpty] | None = None
    topic: _Words | None = None
    topic_threshold: Annotated[float, Field(ge=0, le=1), NoBool] | None = None
    examples: Examples | None = None
    targets: Annotated[list[Target], NotEmpty] | None = None
    skipped_targets: list[SkippedRow] = Field([], exclude_if=lambda rows: not rows)
    has_record: StrictBool = Field(False, exclude_if=lambda holds: not holds)
    all: StrictBool = False
    listings: StrictBool = False
    function: FunctionName | None = None
    marks: Marks | None = None

    @property
    def kinds(self) -> list[str]:
        """Return the names of the fields that are given, and that each put a condition."""
        return [name for name in self.KINDS if getattr(self, name)]

    def target_name(self, position: int | None) -> str | None:
        return None if position is None or not self.targets else self.targets[position].name

    @field_validator("targets")
    @classmethod
    def _once_each(cls, targets: list[Target] | None) -> list[Target] | None:
        return targets and list(dict.fromkeys(targets))

    @model_validator(mode="after")
    def _can_be_met(self) -> Self:
        for name in _OF_A_TOPIC:
            if getattr(self, name) is not type(self).model_fields[name].default and not self.topic:
                raise ValueError(f"{name} needs a topic")
        given = self.kinds
        if not given:
            kinds = [name for name in self.KINDS if name != "has_record"]
            raise ValueError(f"say which pages count, with {', '.join(kinds)}")
        reading = [name for name in given if name not in ("url", "content_types", "all")]
        types = self.content_types
        if reading and types and not any(map(_is_readable, types)):
            raise ValueError(
                f"{reading[0]} can never hold, because the text of {types[0]} files is not read; "
                "steer with a hint, or choose among them by url"
            )
        if (
            self.selector
            and types
            and media.DOCUMENT_TYPES.issuperset(map(media.media_type, types))
        ):
            raise ValueError(f"selector can never hold, because {types[0]} files have no elements")
        return self
