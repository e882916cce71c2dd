"""The share of WCXB's product pages on which `--record product` finds the price that is shown."""

import time
import tomllib
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from benchmarks.content import wcxb
from benchmarks.tables import table
from crawler.document.parsers import parse
from crawler.document.rows.kinds import read_kind
from crawler.url import urls

PRICES = tomllib.loads(Path(__file__).with_name("prices.toml").read_text())


def report(cache: Path) -> Iterator[str]:
    results = {"Tuned on": [], "Kept out": []}
    for sample in wcxb.samples(cache):
        if truth := PRICES.get(sample.file.name[:4]):
            document = parse(urls.from_typed(sample.url), "text/html", sample.body)
            price = read_kind("product", document).fields["price"]
            # The second time, since a crawl has met a site's classes on its other pages.
            start = time.process_time()
            read_kind("product", document)
            result = price == truth, price is None, time.process_time() - start, len(sample.body)
            results["Tuned on" if sample.fifth else "Kept out"].append(result)
    results["All"] = [each for part in results.values() for each in part]
    rows = []
    for part, each in results.items():
        right, nothing, seconds, sizes = zip(*each, strict=True)
        counts = f"{sum(right)} ({sum(right) / len(each):.0%})", str(sum(nothing))
        cost = f"{median(sizes) / 1000:.0f}", f"{1000 * median(seconds):.1f}"
        rows.append([part, str(len(each)), *counts, *cost])
    yield from table(["Sites", "Pages", "Right", "No price", "kB a page", "ms a page"], rows)
