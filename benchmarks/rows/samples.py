"""The F1 of the values that are read by one sample, beside autoscraper's."""

import random
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from statistics import mean, median

from autoscraper import AutoScraper
from bs4 import BeautifulSoup

from benchmarks.figures import Figures
from benchmarks.rows.sites import Labelled, Task, tasks
from benchmarks.tables import table
from crawler.document.rows.asked import Asked, SamplePage
from crawler.document.rows.reader import RowReader
from crawler.records.finding import THRESHOLD
from crawler.text.plain import as_seen, clean

SAMPLES = 5
HEADER = ["Task", "Tuned on", "Records", "F1", "Worst", "autoscraper", "Goals' F1", "ms a record"]


def report(cache: Path) -> Iterator[str]:
    rows = []
    for task in tasks(cache):
        samples = _samples(task)
        values, goals, times = zip(*(_ours(task, each) for each in samples), strict=True)
        figures = mean(values), min(values), mean(_autoscraper(task, samples)), mean(goals)
        records = sum(len(page.records) for page in task.pages)
        name = f"{task.name} (list)" if task.is_list else task.name
        about = name, "yes" if task.is_tuned else "no", f"{records:,}"
        rows.append([*about, *(f"{each:.3f}" for each in figures), f"{median(times):.1f}"])
    yield from table(HEADER, rows)


def _samples(task: Task) -> list[SamplePage]:
    """Draw some of the records that have the most fields, as a user would choose one."""
    every = [
        SamplePage(page.document.url, page.document.html, {n: v[0] for n, v in each.items() if v})
        for page in task.pages
        for each in page.records
    ]
    most = max(len(each.values) for each in every)
    fullest = [each for each in every if len(each.values) == most]
    return random.Random(0).sample(fullest, min(SAMPLES, len(fullest)))


def _others(task: Task, sample: SamplePage) -> list[Labelled]:
    return [page for page in task.pages if page.document.url != sample.url]


def _ours(task: Task, sample: SamplePage) -> tuple[float, float, float]:
    """Return the F1 of the values, that of the default goal, and a record's milliseconds."""
    reader, values, goals, times = RowReader(Asked(samples=[sample])), Counter(), Counter(), []
    for document, truths in _others(task, sample):
        start = time.process_time()
        rows = reader.read(document)
        seconds, is_goal = time.process_time() - start, rows.score >= THRESHOLD
        goals.update(hits=is_goal and bool(truths), accepted=is_goal, right=bool(truths))
        if not truths:
            continue
        times.append(1000 * seconds / len(truths))
        records = [rows.fields] if rows.records is None else rows.records
        pairs = zip(records, truths, strict=False)
        values.update(
            hits=sum(ours[name] in truth[name] for ours, truth in pairs for name in ours),
            accepted=sum(value is not None for each in records for value in each.values()),
            right=sum(bool(truth[name]) for truth in truths for name in sample.values),
        )
    return _f1(values), _f1(goals), median(times)


def _autoscraper(task: Task, samples: list[SamplePage]) -> list[float]:
    """Return its F1 with each sample. It makes no records, so values count in any order."""
    scrapers = [AutoScraper() for _ in samples]
    for scraper, sample in zip(scrapers, samples, strict=True):
        scraper.build(html=sample.html, wanted_dict={n: [v] for n, v in sample.values.items()})
    counts = [Counter() for _ in samples]
    for document, truths in (page for page in task.pages if page.records):
        soup = BeautifulSoup(document.html, "lxml")
        for scraper, sample, count in zip(scrapers, samples, counts, strict=True):
            if document.url == sample.url:
                continue
            find = scraper.get_result_similar if task.is_list else scraper.get_result_exact
            found = find(soup=soup, group_by_alias=True, unique=False)
            for name in sample.values:
                texts = [clean(as_seen(each)) for each in found.get(name, ())]
                theirs = Counter(filter(None, texts if task.is_list else texts[:1]))
                right = Counter(value for truth in truths for value in truth[name])
                wanted = sum(bool(truth[name]) for truth in truths)
                count.update(hits=(theirs & right).total(), accepted=theirs.total(), right=wanted)
    return list(map(_f1, counts))


def _f1(counts: Counter) -> float:
    return Figures.counted(counts["hits"], counts["accepted"], counts["right"]).f1
