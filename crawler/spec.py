"""What a user asks for. The command line, the Python API and the REST API share this model."""

import re
from collections.abc import Mapping
from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    SecretStr,
    StrictBool,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_validator,
)

from crawler.credentials import Secret, SigningSecret, signing_key
from crawler.errors import InputError
from crawler.page import urls
from crawler.page.document import check_selector
from crawler.page.patterns import matcher
from crawler.page.text import clean

MAX_SEEDS = 100_000

StrategyName = Literal["auto", "bfs", "distance", "siblings", "tree", "blend"]
ScopeMode = Literal["site", "domain", "prefix", "web"]
KeepBodies = Literal["none", "goals", "all"]

_TOKEN = r"[\w!#$%&'+.^`|~-]+"


def _seed(typed: str) -> str:
    urls.from_typed(typed)
    return typed.strip()


def _regex(pattern: str) -> str:
    matcher(pattern)
    return pattern


def _selector(selector: str) -> str:
    check_selector(selector)
    return selector


def _media_type(name: str) -> str:
    if not re.fullmatch(f"{_TOKEN}/{_TOKEN}", name.strip(), re.ASCII):
        raise ValueError(f"{name!r} is not a media type such as application/pdf")
    return name.strip().lower()


def _host(typed: str) -> str:
    url = urls.from_typed(typed)
    if url != urls.origin(url) + "/":
        raise ValueError(f"{typed!r} is not a host name such as docs.example.org")
    return urls.host(url)


def _headers(headers: dict[str, SecretStr]) -> dict[str, SecretStr]:
    for name, value in headers.items():
        if not re.fullmatch(_TOKEN, name, re.ASCII):
            raise ValueError(f"{name!r} is not a valid header name")
        if not value.get_secret_value().replace("\t", " ").isprintable():
            raise ValueError(f"the value of {name} has a line break or a control character")
    return headers


def _absolute_url(typed: str) -> str:
    if not urls.has_scheme(typed):
        raise ValueError("must start with https:// or http://")
    return urls.from_typed(typed)


def _no_bool(number: object) -> object:
    if isinstance(number, bool):
        raise ValueError("must be a number")
    return number


def _not_empty(values: list[str]) -> list[str]:
    if not values:
        raise ValueError("give at least one")
    return values


_OneOrMany = BeforeValidator(lambda value: [value] if isinstance(value, str) else value)
_NoBool = BeforeValidator(_no_bool)
_Regex = Annotated[str, Field(min_length=1), AfterValidator(_regex)]
_Count = Annotated[int, Field(ge=1, lt=2**31), _NoBool]


class _Model(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, hide_input_in_errors=True
    )

    @classmethod
    def parse(cls, fields: Self | Mapping[str, Any]) -> Self:
        """Validate `fields`, or raise an InputError of one line."""
        try:
            return cls.model_validate(fields)
        except ValidationError as error:
            raise InputError.from_validation(error.errors()) from None


class GoalSpec(_Model):
    """Which pages count. Every field given must hold."""

    text: _Regex | None = None
    title: _Regex | None = None
    url: _Regex | None = None
    selector: Annotated[str, AfterValidator(_selector)] | None = None
    content_types: (
        Annotated[
            list[Annotated[str, AfterValidator(_media_type)]],
            _OneOrMany,
            AfterValidator(_not_empty),
        ]
        | None
    ) = None

    @model_validator(mode="after")
    def _says_something(self) -> Self:
        if not self.model_dump(exclude_none=True):
            raise ValueError(f"say which pages count, with {', '.join(type(self).model_fields)}")
        return self


class Limits(_Model):
    """The fields of a budget."""

    pages: _Count | None = None
    goals: _Count | None = None
    seconds: Annotated[float, Field(gt=0), _NoBool] | None = None
    anytime: StrictBool = False


class Budget(Limits):
    """The contract. The crawl ends at the first limit that it reaches."""

    @model_validator(mode="after")
    def _says_something(self) -> Self:
        if not (self.pages or self.goals or self.seconds or self.anytime):
            raise ValueError("say what to spend, with pages, goals, seconds or anytime")
        return self


class ScopeSpec(_Model):
    """Where the crawl may go."""

    mode: ScopeMode = "site"
    hosts: Annotated[list[Annotated[str, AfterValidator(_host)]], _OneOrMany] = []
    include: Annotated[list[_Regex], _OneOrMany] = []
    exclude: Annotated[list[_Regex], _OneOrMany] = []
    max_depth: Annotated[int, Field(ge=0), _NoBool] | None = None


class Politeness(_Model):
    """How hard one host may be pressed."""

    delay: Annotated[float, Field(ge=0, le=3600), _NoBool] = 0.25
    per_host: _Count = 4


class Webhook(_Model):
    """Where to post a signed message when the crawl ends."""

    url: Annotated[str, AfterValidator(_absolute_url)]
    secret: SigningSecret

    @model_validator(mode="before")
    @classmethod
    def _not_a_bare_url(cls, fields: object) -> object:
        if isinstance(fields, str):
            raise ValueError('give {"url": ..., "secret": ...}, so that messages can be signed')
        return fields

    @property
    def key(self) -> bytes:
        return signing_key(self.secret)


class CrawlSpec(_Model):
    """One crawl: where it starts, which pages it wants, and what it may spend."""

    seeds: Annotated[
        list[Annotated[str, AfterValidator(_seed)]],
        Field(max_length=MAX_SEEDS),
        _OneOrMany,
        AfterValidator(_not_empty),
    ]
    goal: GoalSpec
    budget: Budget
    name: Annotated[str, Field(max_length=200), AfterValidator(clean)] | None = None
    hint: Annotated[str, AfterValidator(clean)] | None = None
    scope: ScopeSpec = ScopeSpec()
    politeness: Politeness = Politeness()
    concurrency: Annotated[int, Field(ge=1, le=1024), _NoBool] = 32
    strategy: StrategyName = "auto"
    random_seed: Annotated[int, Field(ge=0, lt=2**32), _NoBool] = 0
    warm_start: Annotated[str, Field(min_length=1, max_length=64)] | None = None
    sitemaps: StrictBool = True
    headers: Annotated[dict[str, Secret], AfterValidator(_headers)] = {}
    keep_bodies: KeepBodies = "goals"
    webhook: Webhook | None = None

    @field_validator("warm_start")
    @classmethod
    def _has_a_model(cls, crawl_id: str | None, fields: ValidationInfo) -> str | None:
        if crawl_id and fields.data.get("strategy") in ("bfs", "distance", "siblings"):
            raise ValueError("only the strategies auto, tree and blend can start warm")
        return crawl_id

    @cached_property
    def seed_urls(self) -> dict[str, str]:
        """Each distinct seed's canonical URL, mapped to the seed as it was typed."""
        return {urls.from_typed(seed): seed for seed in self.seeds}

    def plain_headers(self) -> dict[str, str]:
        return {name: value.get_secret_value() for name, value in self.headers.items()}
