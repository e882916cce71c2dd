"""A spec's fields, from the lists of `--seeds` and `--targets`.

The readers of lists are imported late, because most crawls are given none.
"""

from pathlib import Path
from typing import Any

from crawler.errors import InputError
from crawler.lists.choice import Choice


def seed_fields(typed: list[str], path: Path | None, choice: Choice) -> dict[str, Any]:
    """Return the seeds that were typed, and then those of the file. They replace a spec's own."""
    if path is None:
        _refuse_choice("--seeds", choice)
        return {"seeds": typed, "seed_columns": [], "skipped_seeds": []} if typed else {}
    from crawler.lists.reading import report
    from crawler.lists.seeds import read_seeds

    seeds, columns, skipped, reading = read_seeds(path, choice)
    report(path, reading, skipped, "--seeds")
    return {
        "seeds": typed + seeds,
        "seed_columns": [{} for _ in typed] + columns if columns else [],
        "skipped_seeds": [
            row.model_dump() | {"number": len(typed) + row.number} for row in skipped
        ],
    }


def target_fields(path: Path | None, choice: Choice) -> dict[str, Any]:
    """Return a goal's targets and skipped rows. Both replace a spec's own, even if empty."""
    if path is None:
        _refuse_choice("--targets", choice)
        return {}
    from crawler.lists.reading import report
    from crawler.lists.targets import read_targets

    targets, skipped, reading = read_targets(path, choice)
    report(path, reading, skipped, "--targets")
    return {"targets": targets, "skipped_targets": skipped}


def _refuse_choice(flag: str, choice: Choice) -> None:
    for name, value in choice._asdict().items():
        if value is not None:
            raise InputError(f"{flag}-{name} needs {flag}")
