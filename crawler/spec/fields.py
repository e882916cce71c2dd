"""What all parts of a spec are made of."""

from collections.abc import Mapping, Sized
from typing import Annotated, Any, Self, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from crawler.errors import InputError
from crawler.text.patterns import matcher
from crawler.url import urls

T = TypeVar("T", bound=Sized)

STORED = {"is_stored": True}
"""The context for validating a stored spec, which must open though its selectors no longer pass."""
TOKEN = r"[\w!#$%&'+.^`|~-]+"


def _typed_url(typed: str) -> str:
    urls.from_typed(typed)
    return typed.strip()


def _regex(pattern: str) -> str:
    matcher(pattern)
    return pattern


def _no_bool(number: object) -> object:
    if isinstance(number, bool):
        raise ValueError("must be a number")
    return number


def _not_empty(values: T) -> T:
    if not values:
        raise ValueError("give at least one")
    return values


OneOrMany = BeforeValidator(lambda value: [value] if isinstance(value, str) else value)
NoBool = BeforeValidator(_no_bool)
NotEmpty = AfterValidator(_not_empty)
TypedUrl = Annotated[str, AfterValidator(_typed_url)]
Regex = Annotated[str, Field(min_length=1), AfterValidator(_regex)]
Count = Annotated[int, Field(ge=1, lt=2**31), NoBool]
Seconds = Annotated[float, Field(gt=0), NoBool]


class SpecPart(BaseModel):
    """A part of a spec: frozen, and closed to unknown fields."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        hide_input_in_errors=True,
        defer_build=True,  # a process pays only for the models that it uses
    )

    @classmethod
    def parse(cls, fields: Self | Mapping[str, Any]) -> Self:
        """Validate `fields`, or raise an InputError of one line."""
        try:
            return cls.model_validate(fields)
        except ValidationError as error:
            raise InputError.from_validation(error.errors()) from None
