"""What the engine logs, as JSON on stderr, for a service."""

import logging
import sys
from typing import Any

from pythonjsonlogger.json import JsonFormatter

from crawler.errors import masked


class _Json(JsonFormatter):
    """A formatter that writes a record as JSON, without the password of any URL."""

    def process_log_record(self, log_data: dict[str, Any]) -> dict[str, Any]:
        return {
            name: masked(value) if isinstance(value, str) else value
            for name, value in log_data.items()
        }


def log_as_json() -> None:
    """Log one JSON object for each line, to stderr."""
    handler = logging.StreamHandler()
    names = {"levelname": "level", "name": "logger", "process": "pid"}
    handler.setFormatter(_Json([*names, "message"], rename_fields=names, timestamp="time"))
    logging.basicConfig(handlers=[handler], level=logging.WARNING)
    logging.captureWarnings(True)
    sys.unraisablehook = _log_unraisable
    for package in ("crawler", "forager_api"):
        logging.getLogger(package).setLevel(logging.INFO)


def _log_unraisable(unraisable: "sys.UnraisableHookArgs") -> None:
    """Log a failure in a finaliser, which Python would print as plain text."""
    logging.warning("a clean-up failed", exc_info=unraisable.exc_value)
