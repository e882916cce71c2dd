"""A spec's fields, from a file and from flags."""

import json
from collections import Counter
from pathlib import Path
from typing import Any

from crawler.errors import InputError, quoted
from crawler.lists.text import at_line, decode, read_bytes

# A spec may hold saved examples.
MAX_SPEC_BYTES = 200_000_000
MAX_COOKIE_FILE_BYTES = 5_000_000


def read_spec(path: Path) -> dict[str, Any]:
    text, _ = decode(path, read_bytes(path, MAX_SPEC_BYTES))
    try:
        fields = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise at_line(path, error.lineno, f"not valid JSON ({error.msg})") from None
    except RecursionError:
        raise InputError(f"{path}: it is nested too deeply") from None
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None
    if not isinstance(fields, dict):
        raise InputError(f"{path}: a spec is one JSON object")
    return fields


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    for name, count in Counter(name for name, _ in pairs).items():
        if count > 1:
            raise ValueError(f"the field {quoted(name)} is given twice")
    return dict(pairs)


def read_cookies(path: Path) -> str:
    """Return the text of a cookie file. No error quotes it, because it is secret."""
    from crawler.spec import cookie

    data = read_bytes(path, MAX_COOKIE_FILE_BYTES)
    encoding = json.detect_encoding(data)
    if encoding.startswith("utf-8"):
        text = "".join(map(_cookie_line, data.splitlines(keepends=True)))
    else:
        text = data.decode(encoding, "replace")
    try:
        cookie.check_file(text)
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None
    return text


def _cookie_line(line: bytes) -> str:
    """Decode one line, since each site has chosen the bytes of its own cookies."""
    try:
        return line.decode()
    except UnicodeDecodeError:
        return line.decode("latin-1")


def parse_headers(lines: list[str]) -> dict[str, str]:
    if not all(":" in line for line in lines):
        raise InputError("--header takes 'Name: value'")
    return {name.strip(): value.strip() for name, value in (line.split(":", 1) for line in lines)}


def merge(fields: dict[str, Any], flags: dict[str, Any]) -> dict[str, Any]:
    """Return `fields`, overridden by each flag that was given."""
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
