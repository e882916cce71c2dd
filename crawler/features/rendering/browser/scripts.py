"""The sources of the scripts in `js/`, which are Forager's half inside a page."""

from functools import cache
from importlib.resources import files

CONTROLS = "window[Symbol.for('forager')]"


@cache
def for_the_page() -> str:
    """Return the script that runs before a page's own, in their world, and sets `CONTROLS`."""
    return f"""(() => {{
        if (window !== top) return;
        {_joined("work", "timers", "stand-ins", "storage")}
        const value = Object.freeze({{ ...timers, ...standIns, ...storage }});
        Object.defineProperty(window, Symbol.for("forager"), {{ value }});
    }})()"""


@cache
def for_the_reader() -> str:
    """Return the script for the isolated world, where the page can neither see nor break it."""
    return _joined("views", "rows", "lists", "snapshots", "actions")


def _joined(*names: str) -> str:
    folder = files("crawler.features.rendering.browser").joinpath("js")
    return "\n".join(folder.joinpath(f"{name}.js").read_text("utf-8") for name in names)
