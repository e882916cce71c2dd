"""A large spec in short, for the lists and polls that would otherwise grow with its seeds."""

import json
from collections.abc import Mapping
from typing import Any

from pydantic import Field

from crawler.spec.fields import SpecPart

LARGE_BYTES = 64_000
KEPT_ENTRIES = 10
KEPT_CHARACTERS = 200


class Sizes(SpecPart):
    """How many entries the lists of an abridged spec have in full."""

    seeds: int
    targets: int
    positive: int
    negative: int
    skipped_seeds: int = Field(0, exclude_if=lambda count: not count)
    skipped_targets: int = Field(0, exclude_if=lambda count: not count)


def abridged(spec: Mapping[str, Any]) -> dict[str, Any] | None:
    """Shorten a spec as JSON has it, or give None for one that is small enough as it is."""
    if len(json.dumps(spec)) <= LARGE_BYTES:
        return None
    bare = without_sample_pages(spec)
    short = _with_short_lists(bare) if len(json.dumps(bare)) > LARGE_BYTES else bare
    return None if short == spec else short


def without_sample_pages(spec: Mapping[str, Any]) -> dict[str, Any]:
    """Return a spec as JSON has it, less the HTML of its samples."""
    samples = filter(None, [spec.get("sample"), *spec.get("more_samples", ())])
    bare = [{name: each[name] for name in ("url", "values")} for each in samples]
    return {**spec, "sample": bare[0], "more_samples": bare[1:]} if bare else dict(spec)


def _with_short_lists(spec: dict[str, Any]) -> dict[str, Any]:
    goal, examples = dict(spec["goal"]), spec["goal"].get("examples") or {}
    sizes = {"seeds": len(spec["seeds"]), "targets": len(goal.get("targets") or ())}
    sizes |= {side: len(examples.get(side, ())) for side in ("positive", "negative")}
    if goal.get("targets"):
        goal["targets"] = [_cut(each, "description") for each in goal["targets"][:KEPT_ENTRIES]]
    if examples:
        goal["examples"] = {
            side: [_cut(each, "html") for each in entries[:KEPT_ENTRIES]]
            for side, entries in examples.items()
        }
    short = {**spec, "seeds": spec["seeds"][:KEPT_ENTRIES], "goal": goal}
    if rows := spec.get("seed_columns"):
        short["seed_columns"] = list(map(_cut_cells, rows[:KEPT_ENTRIES]))
    for part, name in ((short, "skipped_seeds"), (goal, "skipped_targets")):
        if rows := part.get(name):
            sizes[name] = len(rows)
            part[name] = [
                _cut(row, "value") | {"columns": _cut_cells(row["columns"])}
                for row in rows[:KEPT_ENTRIES]
            ]
    return spec if short == spec else short | {"abridged": sizes}


def _cut(entry: Mapping[str, Any], field: str) -> dict[str, Any]:
    return {**entry, field: entry[field] and entry[field][:KEPT_CHARACTERS]}


def _cut_cells(row: Mapping[str, str]) -> dict[str, str]:
    return {name: cell[:KEPT_CHARACTERS] for name, cell in row.items()}
