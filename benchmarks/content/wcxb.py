"""The `dev` split of WCXB: pages of seven types, each with its main content.

WCXB is the Web Content Extraction Benchmark of Murrough Foley, under CC BY 4.0. Its `test` split
is never unpacked.
"""

import gzip
import json
import re
import zlib
from collections import Counter
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

from benchmarks.harvest.download import commit_of

REPOSITORY = "https://github.com/Murrough-Foley/web-content-extraction-benchmark"
COMMIT = "c039d5ee9f5a3a984a0e167e63aacd04e76e78a9"
FIFTHS = 5


class Sample(NamedTuple):
    """A page and its label."""

    url: str
    kind: str
    truth: str
    file: Path

    @property
    def site(self) -> str:
        return (urlsplit(self.url).hostname or "").removeprefix("www.")

    @property
    def fifth(self) -> int:
        """Return the part that the page's whole site lies in. Part 0 is kept out of all tuning."""
        return zlib.crc32(self.site.encode()) % FIFTHS

    @property
    def body(self) -> bytes:
        return gzip.decompress(self.file.read_bytes())


def samples(cache: Path) -> list[Sample]:
    if not (folder := cache / "wcxb").exists():
        with commit_of(REPOSITORY, COMMIT) as archive:
            dev = [member for member in archive if member.name.startswith("dev/")]
            archive.extractall(partial := folder.with_suffix(".partial"), dev, filter="data")
        partial.rename(folder)
    return [_sample(file) for file in sorted(folder.glob("dev/ground-truth/*.json"))]


def _sample(file: Path) -> Sample:
    label = json.loads(file.read_text())
    kind = label["_internal"]["page_type"]["primary"].replace("category", "collection")
    page = file.parent.with_name("html") / f"{file.stem}.html.gz"
    url = label.get("url") or f"http://{file.stem}.test/"
    return Sample(url, kind, label["ground_truth"].get("main_content") or "", page)


def words(text: str) -> list[str]:
    return re.findall(r"\w+", text.lower())


def f1(text: str, truth: str) -> float:
    """Return the benchmark's own measure, which compares two bags of words."""
    ours, theirs = Counter(words(text)), Counter(words(truth))
    return 2 * (ours & theirs).total() / (ours.total() + theirs.total()) if theirs else not ours
