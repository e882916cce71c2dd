"""What the engine logs, on stderr: as JSON for a service, and as text for a person."""

import logging
import sys
from typing import Any

from pythonjsonlogger.json import JsonFormatter

from crawler.cli.terminal import printable
from crawler.errors import masked


class _Plain(logging.Handler):
    """A log handler that prints one safe line for a person."""

    def emit(self, record: logging.LogRecord) -> None:
        line = printable(masked(record.getMessage()))
        # sys.stderr as it is now: a progress bar replaces it, to stay below what is printed.
        print(f"Warning: {line}" if record.levelno >= logging.WARNING else line, file=sys.stderr)


class _Json(JsonFormatter):
    """A formatter that writes a record as JSON, without the password of any URL."""

    def process_log_record(self, log_data: dict[str, Any]) -> dict[str, Any]:
        return {
            name: masked(value) if isinstance(value, str) else value
            for name, value in log_data.items()
        }


def log_as_text(*, quiet: bool) -> None:
    """Warnings are shown even if it is to be quiet."""
    logger = logging.getLogger("crawler")
    logger.handlers = [_Plain()]
    logger.setLevel(logging.WARNING if quiet else logging.INFO)


def log_as_json() -> None:
    """One object for each line."""
    handler = logging.StreamHandler()
    names = {"levelname": "level", "name": "logger", "process": "pid"}
    handler.setFormatter(_Json([*names, "message"], rename_fields=names, timestamp="time"))
    logging.basicConfig(handlers=[handler], level=logging.WARNING)
    logging.captureWarnings(True)
    sys.unraisablehook = _log_unraisable
    for package in ("crawler", "forager_api"):
        logging.getLogger(package).setLevel(logging.INFO)


def _log_unraisable(unraisable: "sys.UnraisableHookArgs") -> None:
    """Python would print a failure in a finaliser as plain text."""
    logging.warning("a clean-up failed", exc_info=unraisable.exc_value)
