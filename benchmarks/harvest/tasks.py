"""The task list, read from tasks.toml."""

import tomllib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

SHARES = (2, 5, 10, 20)
"""The budgets, in per cent of a site's reachable pages."""


@dataclass(frozen=True, eq=False)
class Site:
    name: str
    group: str
    source: dict[str, str]
    seeds: list[str]
    mislead: str
    root: str = ""
    address: str = ""
    layout: str = "folders"
    scope: str = "site"


@dataclass(frozen=True, eq=False)
class Task:
    name: str
    site: Site
    hint: str
    goal: dict[str, str] = field(default_factory=dict)

    def spec(self, **fields: Any) -> dict[str, Any]:
        """Forager's defaults, less the delay, which would only make the same crawl slower."""
        return {
            "seeds": self.site.seeds,
            "goal": self.goal,
            "hint": self.hint,
            "scope": {"mode": self.site.scope},
            "politeness": {"delay": 0},
            **fields,
        }


def _read() -> dict[str, Task]:
    tasks = {}
    sites = tomllib.loads(Path(__file__).with_name("tasks.toml").read_text())["sites"]
    for site_name, fields in sites.items():
        goals = fields.pop("tasks")
        site = Site(site_name, **fields)
        for name, goal in goals.items():
            task = Task(f"{site_name}-{name}", site, goal.pop("hint"), goal)
            tasks[task.name] = task
    return tasks


TASKS = _read()
