"""Whether this machine can render. Nothing here loads Playwright."""

import shutil
from importlib.util import find_spec
from pathlib import Path

from crawler.errors import MissingExtraError, quoted
from crawler.settings import Settings

NAMES = (
    *("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome"),
    "/Applications/Chromium.app/Contents/MacOS/Chromium",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
)


class NoBrowserError(MissingExtraError):
    """Chromium, or what drives it, is missing or does not start."""


def find_browser(settings: Settings) -> str:
    """Return Chromium's path, or raise a NoBrowserError of one line that says what to install."""
    names = [str(Path(settings.browser).expanduser())] if settings.browser else NAMES
    path = next(filter(None, map(shutil.which, names)), None)
    if settings.browser and path is None:
        raise NoBrowserError(f"FORAGER_BROWSER: there is no program {quoted(settings.browser)}")
    missing = []
    if not all(map(find_spec, ("graphql", "playwright", "psutil"))):
        missing.append("the extra browser (run pip install '.[browser]' in Forager's folder)")
    if path is None:
        missing.append("Chromium on PATH or in FORAGER_BROWSER (on Debian, apt install chromium)")
    if path is None or missing:
        raise NoBrowserError(f"rendering needs {' and '.join(missing)}")
    return path
