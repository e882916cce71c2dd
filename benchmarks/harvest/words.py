"""Draw a site's topical words, each of which makes a task. Prints them for tasks.toml."""

import argparse
from collections import Counter
from pathlib import Path

import regex

from benchmarks.harvest.census import census
from benchmarks.harvest.mirror import Mirror
from benchmarks.harvest.options import CACHE
from benchmarks.harvest.tasks import SITES, Site

TASKS_PER_SITE = 5
SAMPLE = 700
RAREST, COMMONEST = 0.03, 0.10
"""The share of the pages that have the word."""
MOST_REPEATS = 5
"""One page that says a word a hundred times does not make it a topic."""
TOPICAL = 50

# Chinese has no spaces, so there a word is any two characters in a row.
_WORD = regex.compile(r"(\p{Latin}{5,}|[\p{Katakana}ー]{3,})|(?=(\p{Han}{2}))")


def topical_words(site: Site, cache: Path) -> list[str]:
    """A page that has such a word tends to repeat it. The most repeated come first."""
    mirror, pages = Mirror(site, cache), list(census(site, cache).pages.items())
    sample = [mirror.document(url, page) for page, url in pages[:: max(1, len(pages) // SAMPLE)]]
    having, repeats = Counter(), Counter()
    for document in sample:
        counts = Counter(map("".join, _WORD.findall(document.folded)))
        having.update(counts.keys())
        repeats.update({word: min(count, MOST_REPEATS) for word, count in counts.items()})
    fitting = [word for word in having if having[word] >= RAREST * len(sample)]
    fitting.sort(key=lambda word: (-repeats[word] / having[word], word))
    # The goal's regex also finds the word within others.
    rare = (w for w in fitting if sum(w in d.folded for d in sample) <= COMMONEST * len(sample))
    return [word for word, _ in zip(rare, range(TOPICAL), strict=False)]


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.harvest.words", description=__doc__)
    parser.add_argument("sites", nargs="+", choices=SITES, metavar="SITE")
    CACHE.mkdir(parents=True, exist_ok=True)
    for name in parser.parse_args().sites:
        words = topical_words(SITES[name], CACHE)
        print(f"{name}: words = {words[:: max(1, len(words) // TASKS_PER_SITE)][:TASKS_PER_SITE]}")


if __name__ == "__main__":
    main()
