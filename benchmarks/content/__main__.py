"""Measure how right the pages are that a topic keeps, and the content that is handed over."""

import argparse
from pathlib import Path

from benchmarks.content import kinds, main_text, marks, pdf_tables, pdfs, topics, whole
from benchmarks.harvest.options import CACHE
from crawler.interpreter import tune

PARTS = {
    "topics": topics.report,
    "marks": marks.report,
    "text": main_text.report,
    "kinds": kinds.report,
    "whole": whole.report,
    "pdfs": pdfs.report,
    "tables": pdf_tables.report,
}


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.content", description=__doc__)
    parser.add_argument("part", nargs="?", choices=PARTS, help="by default all of them")
    parser.add_argument("--cache", type=Path, default=CACHE)
    options = parser.parse_args()
    options.cache.mkdir(parents=True, exist_ok=True)
    tune()
    for part in [options.part] if options.part else PARTS:
        print(*PARTS[part](options.cache), sep="\n", flush=True)


if __name__ == "__main__":
    main()
