"""The work that every peer does: fetch, parse, match the goals' regexes, and follow links."""

import json
import re
import sys
from dataclasses import dataclass, field

# Forager does not fetch these either.
_FILE = re.compile(r"(?i)\.(png|jpe?g|gif|svg|pdf|ps|zip|t?gz|tar|mp[34]|css|docx?|pptx?)(\?|$)")


@dataclass
class Job:
    seeds: list[str]
    domains: list[str]
    goals: dict[str, dict[str, str]]
    """By task, a regex for `title` or for `text`."""
    pages: int
    concurrency: int
    proxy: str
    enough: int | None = None
    """The job is done once each task has so many goals."""
    found: dict[str, int] = field(default_factory=dict)
    seen: set[str] = field(default_factory=set)

    def __post_init__(self) -> None:
        self.seen.update(self.seeds)

    @classmethod
    def from_arguments(cls) -> "Job":
        return cls(**json.loads(sys.argv[1]))

    @property
    def has_enough(self) -> bool:
        return bool(self.enough) and all(self.found.get(t, 0) >= self.enough for t in self.goals)

    def judge(self, url: str, title: str, text: str) -> None:
        """Print a line for each task of which the page is a goal."""
        parts = {"title": " ".join(title.split()), "text": " ".join(text.split())}
        for task, goal in self.goals.items():
            if all(re.search(pattern, parts[part]) for part, pattern in goal.items()):
                self.found[task] = self.found.get(task, 0) + 1
                print(json.dumps({"task": task, "url": url}), flush=True)

    def is_new(self, url: str) -> bool:
        """True just once for each page in scope, so that no peer makes a request of a menu."""
        if url in self.seen:
            return False
        self.seen.add(url)
        if not url.startswith("http://") or _FILE.search(url):
            return False
        return any(f".{url.split('/')[2]}".endswith(f".{domain}") for domain in self.domains)
