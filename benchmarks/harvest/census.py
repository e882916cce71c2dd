"""The truth about a site: its reachable pages, and each task's goals among them."""

import json
from collections import Counter, defaultdict, deque
from pathlib import Path
from typing import NamedTuple

from benchmarks.harvest.mirror import Mirror
from benchmarks.harvest.tasks import TASKS, Site, Task
from crawler import CrawlSpec
from crawler.engine.plan.duplicates import Duplicates, Identity
from crawler.goals.judge import Judge
from crawler.scope.areas import Scope


class Census(NamedTuple):
    pages: dict[str, str]
    """The first URL of each saved page that can be reached from the seeds."""
    goals: dict[str, int]
    """Of each task that is a regex. Duplicates count once."""
    files: dict[str, str]
    anchors: dict[str, dict[str, int]]
    """For each page, the texts of the links to it, and how many pages have each."""

    def url(self, page: str) -> str:
        return self.pages.get(page) or self.files.get(page) or f"http://{page}"

    def budget(self, share: float) -> int:
        return round(len(self.pages) * share / 100)


def census(site: Site, cache: Path) -> Census:
    """Counted once, and again when the site's tasks have changed."""
    tasks = [task for task in TASKS.values() if task.site is site and task.kind == "regex"]
    asked = {task.name: task.spec() for task in tasks}
    path = cache / f"{site.name}.census"
    if not path.exists() or json.loads(path.read_text())["asked"] != asked:
        specs = {name: CrawlSpec(**spec, budget={"pages": 1}) for name, spec in asked.items()}
        counted = _count(site, Mirror(site, cache), specs)
        path.write_text(json.dumps({"asked": asked, "census": counted}))
    return Census(*json.loads(path.read_text())["census"])


def _count(site: Site, mirror: Mirror, specs: dict[str, CrawlSpec]) -> Census:
    spec = CrawlSpec(**Task("", site, None, {"all": True}).spec(budget={"pages": 1}))
    judges = {name: Judge(spec.goal, spec.hint) for name, spec in specs.items()}
    duplicates = {name: Duplicates() for name in specs}
    scope, seen, pending = Scope(spec), set(spec.seed_urls), deque(spec.seed_urls)
    found = Census({}, dict.fromkeys(specs, 0), {}, defaultdict(Counter))
    while pending:
        url = pending.popleft()
        url = mirror.redirect(url) or url
        if (page := mirror.page(url)) is None or page in found.pages:
            continue
        if mirror.is_file(page):
            found.files[page] = url
            continue
        found.pages[page] = url
        document = mirror.document(url, page)
        for link in document.links:
            if (target := mirror.page(mirror.redirect(link.url) or link.url)) not in (None, page):
                found.anchors[target].update(set(link.mentions))
        digest = document.fingerprint.content or mirror.digest(page)
        fits = {name: judge.verdict(document).is_goal for name, judge in judges.items()}
        sketch = document.sketch if any(fits.values()) else []
        identity = Identity(url, document.title, True, digest, document.canonical, sketch)
        for name in judges:
            is_goal = fits[name] and not duplicates[name].explain(identity)
            duplicates[name].add(identity._replace(is_goal=is_goal))
            found.goals[name] += is_goal
        new = [link.url for link in document.links if link.url not in seen]
        seen.update(new)
        pending += [url for url in new if url in scope]
    return found
