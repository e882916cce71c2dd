"""What the engine logs, as text on stderr, for a person."""

import logging
import sys

from crawler.cli.terminal import printable
from crawler.errors import masked


class _Plain(logging.Handler):
    """A log handler that prints one safe line for a person."""

    def emit(self, record: logging.LogRecord) -> None:
        line = printable(masked(record.getMessage()))
        # sys.stderr as it is now: a progress bar replaces it, to stay below what is printed.
        print(f"Warning: {line}" if record.levelno >= logging.WARNING else line, file=sys.stderr)


def log_as_text(*, quiet: bool) -> None:
    """Log plain lines to stderr. With `quiet`, only warnings are shown."""
    logger = logging.getLogger("crawler")
    logger.handlers = [_Plain()]
    logger.setLevel(logging.WARNING if quiet else logging.INFO)
