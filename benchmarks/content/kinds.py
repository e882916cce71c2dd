"""The content that is handed over of each type of page, and its time, beside trafilatura's."""

import time
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from statistics import mean

import trafilatura

from benchmarks.content import wcxb
from benchmarks.tables import table
from crawler.document.parsers import parse
from crawler.engine.read.handover import Wanted, hand_over
from crawler.spec.crawl import FORMS


def report(cache: Path) -> Iterator[str]:
    """Measure the fifth of WCXB's `dev` split that nothing is tuned on."""
    figures = defaultdict(list)
    for sample in (each for each in wcxb.samples(cache) if not each.fifth):
        page = parse(sample.url, "text/html; charset=utf-8", sample.body)
        start = time.process_time()
        ours = hand_over(page, Wanted(frozenset(FORMS))).text
        middle = time.process_time()
        theirs = trafilatura.extract(page.html) or ""
        times = 1000 * (middle - start), 1000 * (time.process_time() - middle)
        for kind in (sample.kind, "all"):
            figures[kind].append(
                (wcxb.f1(ours, sample.truth), wcxb.f1(theirs, sample.truth), *times)
            )
    rows = []
    for kind, pages in sorted(figures.items(), key=lambda each: (each[0] == "all", -len(each[1]))):
        means = [mean(column) for column in zip(*pages, strict=True)]
        cells = [*(f"{each:.3f}" for each in means[:2]), *(f"{each:.0f}" for each in means[2:])]
        rows.append([kind, str(len(pages)), *cells])
    yield from table(["Type", "Pages", "F1", "trafilatura", "ms", "trafilatura's ms"], rows)
