"""The flags that say which fields to read, which `crawl`, `check` and `refine` share."""

import re
from typing import Annotated, Any, NamedTuple

from crawler.cli.flags import Text, Texts, group
from crawler.errors import InputError, quoted

_flag = group("Fields (with no other goal, the goals are the pages that have them)")


class FieldFlags(NamedTuple):
    """The values of these flags. Each field's annotation declares its flag."""

    sample: Annotated[Text, _flag(value="URL", help="A page that shows each --value.")] = None
    value: Annotated[
        Texts,
        _flag(value="NAME=TEXT", help="A field, by its value on the sample. Repeatable."),
    ] = None
    record: Annotated[
        Text,
        _flag(value="KIND", help="product, article, job, event, recipe, contact or facts."),
    ] = None
    extract: Annotated[
        Texts,
        _flag(
            value="NAME=CSS",
            help="A field, by the first match's text. CSS@href gives an attribute, "
            "and NAME[]=CSS all matches. It needs a goal or --each. Repeatable.",
        ),
    ] = None
    each: Annotated[
        Text, _flag(value="CSS", help="Each match is a record, and --extract works inside it.")
    ] = None

    def fields(self) -> dict[str, Any]:
        """Return the fields of a spec, with None for a missing flag."""
        if self.sample and not self.value:
            raise InputError("--sample needs what you see on it, as in --value price=£12.99")
        return {
            "sample": {"url": self.sample, "values": _values(self.value or [])},
            "record": self.record,
            "extract": _selectors(self.extract or []),
            "each": self.each,
        }


def check_sample(fields: dict[str, Any]) -> None:
    """Raise an InputError if a new spec has values, and no page that they are on."""
    sample = fields.get("sample")
    if isinstance(sample, dict) and "url" not in sample:
        raise InputError("--value needs --sample, the URL of a page that shows it")


def has_goal(fields: dict[str, Any]) -> bool:
    """Say whether a spec has a goal, or fields that make one."""
    return "goal" in fields or any(map(fields.get, ("sample", "record", "each")))


def _values(lines: list[str]) -> dict[str, str]:
    values: dict[str, str] = {}
    for line in lines:
        name, is_pair, value = (part.strip() for part in line.partition("="))
        if not (name and is_pair):
            raise InputError(f"--value takes NAME=TEXT, as in price=£12.99, and not {quoted(line)}")
        if name in values:
            raise InputError(f"--value has the name {quoted(name)} twice")
        values[name] = value
    return values


def _selectors(lines: list[str]) -> dict[str, str | list[str]]:
    fields: dict[str, str | list[str]] = {}
    for line in lines:
        parts = re.fullmatch(r"(?s)([^=\[]+?)\s*(\[\])?\s*=(.*)", line.strip())
        if parts is None:
            raise InputError(
                f"--extract takes NAME=SELECTOR, as in price=.price, and not {quoted(line)}"
            )
        name, is_list, selector = parts.groups()
        if name in fields:
            raise InputError(f"--extract has the name {quoted(name)} twice")
        fields[name] = [selector] if is_list else selector
    return fields
