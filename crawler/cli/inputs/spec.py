"""A spec's fields, from a file and from flags."""

import json
import re
from collections import Counter
from pathlib import Path
from typing import Any

from crawler.cli.inputs.text import at_line, read_text
from crawler.errors import InputError


def read_spec(path: Path) -> dict[str, Any]:
    text = read_text(path)
    try:
        fields = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise at_line(path, error.lineno, f"not valid JSON ({error.msg})") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: {error}") from None
    if not isinstance(fields, dict):
        raise InputError(f"{path}: a spec is one JSON object")
    return fields


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    for name, count in Counter(name for name, _ in pairs).items():
        if count > 1:
            raise ValueError(f"the field {name!r} is given twice")
    return dict(pairs)


def parse_headers(lines: list[str]) -> dict[str, str]:
    if not all(":" in line for line in lines):
        raise InputError("--header takes 'Name: value'")
    return {name.strip(): value.strip() for name, value in (line.split(":", 1) for line in lines)}


def parse_fields(lines: list[str]) -> dict[str, str | list[str]]:
    fields: dict[str, str | list[str]] = {}
    for line in lines:
        if (parts := re.fullmatch(r"(?s)([^=\[]+?)\s*(\[\])?\s*=(.*)", line.strip())) is None:
            raise InputError(f"--extract takes NAME=SELECTOR, as in price=.price, and not {line!r}")
        name, is_list, selector = parts.groups()
        if name in fields:
            raise InputError(f"--extract has the name {name!r} twice")
        fields[name] = [selector] if is_list else selector
    return fields


def merge(fields: dict[str, Any], flags: dict[str, Any]) -> dict[str, Any]:
    """`fields`, overridden by each flag that was given."""
    merged = dict(fields)
    for name, value in flags.items():
        if not isinstance(value, dict):
            if value is not None:
                merged[name] = value
        elif given := merge({}, value):
            merged[name] = (
                merge(merged[name], given) if isinstance(merged.get(name), dict) else given
            )
    return merged
