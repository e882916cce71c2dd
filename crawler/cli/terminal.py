"""Writing to a terminal or a pipe safely."""

import os
import sys


def printable(text: str) -> str:
    """One line, without the characters that a terminal would obey."""
    return "".join(c if c.isprintable() else " " * c.isspace() for c in text)


def shown(value: str | list[str] | None) -> str:
    """An extracted field."""
    return " | ".join(value) if value and isinstance(value, list) else str(value or "(nothing)")


def abandon_stdout() -> None:
    """Python flushes stdout as it exits, and would fail again on what is left in the buffer."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
