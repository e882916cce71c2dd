"""The main text that is handed over, against two public sets of articles and against manuals."""

import gzip
import json
import random
import re
import time
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import mean

import trafilatura
from markdown_it import MarkdownIt
from selectolax.lexbor import LexborHTMLParser

from benchmarks.figures import Figures
from benchmarks.harvest.download import commit_of
from benchmarks.harvest.mirror import Mirror
from benchmarks.harvest.tasks import SITES
from benchmarks.tables import table
from crawler.document.document import Document
from crawler.document.extract.blocks import INVISIBLE
from crawler.document.parsers import parse
from crawler.engine.read.handover import Wanted, hand_over
from crawler.text.plain import collapse, letters

SETS = {
    "snippets": ("adbar/trafilatura", "e90b0ef51ab026fdb905fb6c5b3c84dd3d784fd5"),
    "bodies": (
        "scrapinghub/article-extraction-benchmark",
        "4a3bc979f76c0df73cb95fe272e2fc1b96f9f010",
    ),
}
MANUALS = {
    "linux": "[role=main]",
    "jdk": "main",
    "cppref": "#mw-content-text",
    "postgres": "body>div:not(.navheader,.navfooter)",
    "scipy": "main",
    "boost": "body>div:not(.spirit-nav)",
    "qt": ".mainContent",
}
"""Where each one's own markup puts the content."""
NAVIGATION = "nav,.t-navbar,.toc,.naviNextPrevious,.linenos"
SAMPLE = 200
URL = "http://page.test/"

Extractor = Callable[[Document], str]


def handed_over(document: Document) -> str:
    return hand_over(document, Wanted(frozenset({"text"}))).text or ""


EXTRACTORS: dict[str, Extractor] = {
    "Handed over": handed_over,
    "What a verdict reads": lambda document: document.content.text,
    "trafilatura alone": lambda page: trafilatura.extract(page.html, include_comments=False) or "",
}


def report(cache: Path) -> Iterator[str]:
    snippets, bodies = (_files(name, cache) for name in SETS)
    rows = []
    for name, extract in EXTRACTORS.items():
        figures, milliseconds = _by_snippets(snippets, extract)
        cells = [f"{each:.3f}" for each in (*figures, _by_bodies(bodies, extract).f1)]
        rows.append([name, *cells, f"{milliseconds:.0f}"])
    yield from table(["Main text", "Precision", "Recall", "F1", "F1, other articles", "ms"], rows)
    lost = [[site, *(f"{n:,}" for n in _lost(site, cache))] for site in MANUALS]
    yield from table(["Manual", "Blocks", "Lost in text", "In Markdown", "By trafilatura"], lost)


def _files(name: str, cache: Path) -> Path:
    if not (folder := cache / f"articles-{name}").exists():
        repository, commit = SETS[name]
        with commit_of(f"https://github.com/{repository}", commit) as archive:
            archive.extractall(partial := folder.with_suffix(".partial"), filter="data")
        partial.rename(folder)
    return folder


def _by_snippets(folder: Path, extract: Extractor) -> tuple[Figures, float]:
    """Each page has some passages that belong to its text, and some that do not."""
    hits = wrong = right = 0
    seconds = []
    for page in json.loads((folder / "tests/evaldata.json").read_text()).values():
        path = next(
            p
            for each in ("cache", "eval")
            if (p := folder / "tests" / each / page["file"]).exists()
        )
        document = parse(URL, "text/html", path.read_bytes())
        start = time.process_time()
        text = collapse(extract(document))
        seconds.append(time.process_time() - start)
        hits += sum(collapse(each) in text for each in page["with"])
        wrong += sum(collapse(each) in text for each in page["without"])
        right += len(page["with"])
    return Figures.counted(hits, hits + wrong, right), 1000 * mean(seconds)


def _by_bodies(folder: Path, extract: Extractor) -> Figures:
    """Each page has its article's body, less the headline. Runs of four words are compared."""
    figures = []
    for name, page in json.loads((folder / "ground-truth.json").read_text()).items():
        body = gzip.decompress((folder / f"html/{name}.html.gz").read_bytes())
        document = parse(URL, "text/html; charset=utf-8", body)
        ours, theirs = _shingles(extract(document)), _shingles(page["articleBody"])
        figures.append(Figures.counted((ours & theirs).total(), ours.total(), theirs.total()))
    return Figures.rated(mean(f.precision for f in figures), mean(f.recall for f in figures))


def _shingles(text: str) -> Counter:
    found = re.findall(r"\w+", text)
    return Counter(tuple(found[start : start + 4]) for start in range(len(found) - 3))


def _lost(site: str, cache: Path) -> list[int]:
    """The paragraphs, cells and code blocks of some pages, and how many each form lacks."""

    mirror, counts = Mirror(SITES[site], cache), [0, 0, 0, 0]
    for page in random.Random(0).sample(mirror.labelled(r"\.html$"), SAMPLE):
        document = mirror.document(f"http://{page}", page)
        content = hand_over(document, Wanted(frozenset({"text", "markdown"})))
        shown = LexborHTMLParser(MarkdownIt().enable("table").render(content.markdown)).text()
        forms = [
            letters(each)
            for each in (content.text, shown, EXTRACTORS["trafilatura alone"](document))
        ]
        tree = document.tree()
        tree.remove(",".join([*INVISIBLE, NAVIGATION]))
        for node in tree.select(f"{MANUALS[site]} :is(p,pre,td,th)"):
            if block := letters(node.text):
                counts = [
                    n + more
                    for n, more in zip(counts, [1, *(block not in f for f in forms)], strict=True)
                ]
    return counts
