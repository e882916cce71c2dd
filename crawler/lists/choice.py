"""What a user can say about where a list lies in its file."""

from typing import NamedTuple


class Choice(NamedTuple):
    """The column, sheet and header that a user has chosen. The rest is found from the cells."""

    column: str | None = None
    """The column's heading, its letter or its number from 1."""
    sheet: str | None = None
    header: int | None = None
    """The header's line, or 0 if there is none."""


NO_CHOICE = Choice()
