"""The share of a site's pages that keep their headline and all of their own content."""

import hashlib
import re
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from turbohtml import Text

from benchmarks.harvest.download import commit_of
from benchmarks.tables import table
from crawler.document.document import Document
from crawler.document.extract.main.choice import texts_of
from crawler.document.extract.main.repeats import Repeats
from crawler.document.parsers import parse
from crawler.engine.read.handover import Wanted, hand_over
from crawler.service.contents import SAMPLE
from crawler.text.plain import letters

PAGES = 300
NO_TEXT = "script,style,noscript,svg,select,textarea,iframe,nav"

PAGE_NAME = re.compile(r"\.html?$|\?page=article")


class Site(NamedTuple):
    """An entry of `whole.toml`."""

    kind: str
    repository: str
    commit: str
    content: str
    headline: str
    beside: str = "nav"
    root: str = ""
    tuned: bool = False


SITES = {
    name: Site(**entry)
    for name, entry in tomllib.loads(Path(__file__).with_suffix(".toml").read_text()).items()
}


def report(cache: Path) -> Iterator[str]:
    rows = []
    for name, site in SITES.items():
        pages = pages_of(name, cache)
        together = Repeats.of(texts_of(page.html) for page in pages[:SAMPLE])
        alone, among = ([compared(site, page, by) for page in pages] for by in (None, together))
        whole = [f"{sum(not c.lost for c in each) / len(pages):.1%}" for each in (among, alone)]
        stray = sum(len(letters(line)) for c in among for line in c.stray)
        share = f"{stray / sum(c.size for c in among):.0%}"
        rows.append(
            [name, site.kind, "yes" if site.tuned else "no", str(len(pages)), *whole, share]
        )
    yield from table(["Site", "Kind", "Tuned on", "Pages", "Whole", "Alone", "Other text"], rows)


def pages_of(name: str, cache: Path) -> list[Document]:
    """Return a random sample of the pages that have the site's content element."""
    site, folder = SITES[name], cache / f"whole-{name}"
    if not folder.exists():
        _download(site, partial := folder.with_suffix(".partial"))
        partial.rename(folder)
    return [_document(file.read_bytes()) for file in sorted(folder.iterdir())]


def _download(site: Site, folder: Path) -> None:
    folder.mkdir(exist_ok=True)
    with commit_of(f"https://github.com/{site.repository}", site.commit) as archive:
        members = {
            hashlib.sha256(member.name.encode(errors="replace")).hexdigest()[:16]: member
            for member in archive
            if member.isfile()
            and member.name.startswith(site.root)
            and PAGE_NAME.search(member.name)
        }
        count = 0
        for key in sorted(members):
            body = archive.extractfile(members[key]).read()
            if count < PAGES and _document(body).tree().select_one(site.content):
                (folder / key).write_bytes(body)
                count += 1


def _document(body: bytes) -> Document:
    return parse("http://site.test/", "text/html", body)


class Comparison(NamedTuple):
    """The texts that a page has lost, the lines from outside its element, and all its letters."""

    lost: list[str]
    stray: list[str]
    size: int


def compared(site: Site, page: Document, repeats: Repeats | None) -> Comparison:
    text = hand_over(page, Wanted(frozenset({"text"})), repeats).text
    tree = page.tree()
    tree.remove(f"{NO_TEXT},{site.beside}")
    parts = tree.select(site.headline)[:1] + tree.select(site.content)
    pieces = [node.data for part in parts for node in part.descendants if isinstance(node, Text)]
    given, own = letters(text), letters("".join(pieces))
    lost = [piece for piece in pieces if letters(piece) not in given]
    stray = [line for line in text.split("\n") if letters(line) not in own]
    return Comparison(lost, stray, len(given))
