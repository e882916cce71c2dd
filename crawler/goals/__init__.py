"""Judging whether a page is one that the user wants. No I/O."""
