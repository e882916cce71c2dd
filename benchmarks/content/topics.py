"""Topics against sites' own sections: every page is judged, with no crawl."""

import re
import tomllib
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import mean
from typing import NamedTuple

from benchmarks.figures import Figures
from benchmarks.harvest.mirror import Mirror
from benchmarks.harvest.tasks import SITES
from benchmarks.tables import table
from crawler.document.document import Document
from crawler.goals.judge import Judge
from crawler.spec import GoalSpec
from crawler.text.plain import clean
from crawler.text.words import words
from crawler.url import urls

MOST_PAGES = 3000
"""Of a larger site, an even sample of about so many is judged."""
DEEPEST = 3
TOPICS = 6
LEAST_RIGHT = 6
LARGEST_SHARE = 1 / 3


@dataclass(frozen=True)
class Sections:
    """How a site says which sections a page is in. topics.toml explains the fields."""

    sections: str
    trim: str = "^"
    posts: str = ""
    fronts: bool = False
    held_out: bool = False

    def of(self, document: Document) -> Iterator[tuple[str, str | None]]:
        """The name of each, and the URL of its own page."""
        selector, _, attribute = self.sections.partition("@")
        for link in document.tree().select(selector):
            name = re.sub(
                self.trim, "", clean(link.attr(attribute, "") if attribute else link.text)
            )
            if words(name):
                yield name.lower(), urls.resolve(link.attr("href", ""), document.url)


TRUTH = {
    name: Sections(**fields)
    for name, fields in tomllib.loads(Path(__file__).with_suffix(".toml").read_text()).items()
}


class Question(NamedTuple):
    topic: str
    right: set[str]
    undecided: set[str]


def documents(site: str, cache: Path) -> dict[str, Document]:
    mirror = Mirror(SITES[site], cache)
    pages = [page for page in mirror.labelled("") if page.endswith((".html", ".htm"))]
    sample = pages[:: max(1, round(len(pages) / MOST_PAGES))]
    parsed = {page: mirror.document(urls.from_typed(f"http://{page}"), page) for page in sample}
    # What has no title is mostly JSON or an image that an archive has saved as a page.
    return {page: document for page, document in parsed.items() if document.title}


def questions(site: str, pages: dict[str, Document], cache: Path) -> list[Question]:
    """Drawn by rule: sections at even steps from the largest to the smallest."""
    truth, mirror = TRUTH[site], Mirror(SITES[site], cache)
    right, fronts = defaultdict(set), defaultdict(set)
    for page, document in pages.items():
        for name, url in truth.of(document) if re.search(truth.posts, page) else ():
            front = url and mirror.page(mirror.redirect(url) or url)
            if front != page:  # a trail may end with the page itself
                right[name].add(page)
                fronts[name] |= {front} if truth.fronts and front else set()
    for _ in range(DEEPEST):  # a page may name only the section just above it
        for name, members in right.items():
            members.update(*(right[sub] for sub in fronts if sub != name and fronts[sub] & members))
    fit = [name for name in right if LEAST_RIGHT <= len(right[name]) <= LARGEST_SHARE * len(pages)]
    fit.sort(key=lambda name: (-len(right[name]), name))
    drawn = dict.fromkeys(fit[step * len(fit) // TOPICS] for step in range(TOPICS))
    return [Question(name, right[name] - fronts[name], fronts[name]) for name in drawn]


def judge_site(site: str, cache: Path) -> dict[str, Figures]:
    pages, figures = documents(site, cache), {}
    for topic, right, undecided in questions(site, pages, cache):
        judge = Judge(GoalSpec(topic=topic))
        accepted = {page for page, document in pages.items() if judge.verdict(document).is_goal}
        figures[topic] = Figures.of(accepted - undecided, right)
    return figures


def report(cache: Path) -> Iterator[str]:
    with ProcessPoolExecutor(max_tasks_per_child=1) as pool:
        sites = dict(zip(TRUTH, pool.map(partial(judge_site, cache=cache), TRUTH), strict=True))
    for title, is_held_out in {"Tuned on": False, "Held out": True}.items():
        ours = {site: each for site, each in sites.items() if TRUTH[site].held_out == is_held_out}
        rows = [
            [site, *_means([*each.values()]), ", ".join(f"{t} {f.f1:.2f}" for t, f in each.items())]
            for site, each in ours.items()
        ]
        every = [figures for each in ours.values() for figures in each.values()]
        rows.append(["Mean", *_means(every), f"{len(every)} topics"])
        yield from table([title, "Precision", "Recall", "F1", "Topics"], rows)


def _means(figures: list[Figures]) -> list[str]:
    return [f"{mean(column):.2f}" for column in zip(*figures, strict=True)]
