"""Lists of seeds and of targets."""

from pathlib import Path
from typing import NamedTuple

from crawler.errors import quoted
from crawler.lists.table import Limit, Record, read_records
from crawler.lists.text import at_line
from crawler.settings import Settings
from crawler.spec import Target
from crawler.spec.seeds import check_seed

_URL = (
    *("url", "urls", "seed", "seeds", "seed url", "link", "links", "website", "homepage"),
    *("web site", "website url", "company website", "company url", "domain", "site"),
)
_NAME = ("name", "names", "full name", "product name", "target", "targets", "person", "product")
_FIRST_NAME = ("first name", "firstname", "given name")
_LAST_NAME = ("last name", "lastname", "surname", "family name")


class Seed(NamedTuple):
    """A URL in a list, with the other cells of its row under their own headings."""

    url: str
    columns: dict[str, str]


def read_urls(path: Path, limit: Limit | None = None) -> list[str]:
    return [seed.url for seed in read_seeds(path, limit)]


def read_seeds(path: Path, limit: Limit | None = None, data: bytes | None = None) -> list[Seed]:
    """By default, as many as a crawl may have seeds."""
    limit = limit or Limit(Settings.from_environment().max_seeds, "FORAGER_MAX_SEEDS")
    found = []
    for line, cells, headings in read_records(path, _URL, limit, data):
        try:
            column = next((name for name in _URL if name in cells), None) or _missing("url")
            check_seed(url := cells[column])
            if url.isalpha() and url != "localhost":  # more likely a title than a host
                raise ValueError(f"{quoted(url)} is not a URL; put a header 'url' below a title")
        except ValueError as error:
            raise at_line(path, line, error) from None
        others = {own: cells.get(name, "") for name, own in headings.items() if name != column}
        found.append(Seed(url, others))
    return found


def read_targets(path: Path, data: bytes | None = None) -> list[Target]:
    """Without a column `description`, all the other columns make the description."""
    limit = Limit(Settings.from_environment().max_targets, "FORAGER_MAX_TARGETS")
    records = read_records(path, (*_NAME, *_LAST_NAME, "description"), limit, data)
    is_described = any("description" in record.cells for record in records)
    return [_target(path, record, is_described) for record in records]


def _target(path: Path, record: Record, is_described: bool) -> Target:
    cells = record.cells
    in_parts = f"{_take(cells, _FIRST_NAME)} {_take(cells, _LAST_NAME)}".strip()
    name = _take(cells, _NAME) or in_parts
    description = cells.get("description", "") if is_described else ", ".join(cells.values())
    try:
        return Target.parse({"name": name or _missing("name"), "description": description})
    except ValueError as error:
        raise at_line(path, record.line, error) from None


def _take(cells: dict[str, str], columns: tuple[str, ...]) -> str:
    return next((cells.pop(column) for column in columns if column in cells), "")


def _missing(column: str) -> str:
    raise ValueError(f"this entry has no {column}")
