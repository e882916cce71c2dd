"""Writing to a terminal or a pipe safely."""

import os
import sys

from crawler.document.rows.asked import Fields

SHOWN_RECORDS = 5


def printable(text: str) -> str:
    """Return a text as one line, without the characters that a terminal would obey."""
    return "".join(c if c.isprintable() else " " for c in text if c.isprintable() or c.isspace())


def shown(value: str | list[str] | None) -> str:
    """Return the value of an extracted field as text."""
    return " | ".join(value) if value and isinstance(value, list) else str(value or "(nothing)")


def record_lines(records: list[Fields]) -> list[str]:
    """Return a line for each of the first records, and one that counts the rest."""
    lines = [
        ", ".join(f"{name}: {shown(value)}" for name, value in record.items())
        for record in records[:SHOWN_RECORDS]
    ]
    rest = len(records) - len(lines)
    return [*lines, f"... and {rest:,} more."] if rest else lines


def abandon_stdout() -> None:
    """Send the rest of stdout nowhere, so that the flush at the exit does not fail again."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
