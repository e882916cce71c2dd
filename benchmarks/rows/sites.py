"""Pages with their true records: two sites of SWDE, and saved sites with selectors for each.

SWDE is the Structured Web Data Extraction set of Hao, Cai, Pang and Zhang (2011).
"""

import hashlib
import re
import tomllib
import zipfile
from collections.abc import Iterator
from html import unescape
from pathlib import Path
from typing import NamedTuple

from turbohtml import Element

from benchmarks.content.whole import PAGE_NAME, SITES
from benchmarks.harvest.download import commit_of
from crawler.document.css import select_in
from crawler.document.document import Document
from crawler.document.dom import Tree
from crawler.document.extract.blocks import lines
from crawler.document.parsers import parse
from crawler.text.plain import as_seen, clean

PAGES = 500
SWDE = "https://github.com/AnLiGentile/WREN", "12d6109e9c2ea5d776f5d32bd7b261beb57a4b2e"
SWDE_ROOT = "resources/datasets/swde-17477/"
SWDE_TUNED = {"booksamillion": True, "christianbook": False}

Truth = dict[str, list[str]]
"""The values that count as right for each field. There are none where the page lacks it."""


class Labelled(NamedTuple):
    """A page with its records. One that is not wanted has none."""

    document: Document
    records: list[Truth]


class Task(NamedTuple):
    name: str
    is_tuned: bool
    is_list: bool
    pages: list[Labelled]


def tasks(cache: Path) -> Iterator[Task]:
    for site, is_tuned in SWDE_TUNED.items():
        yield Task(f"SWDE {site}", is_tuned, False, _swde(site, cache))
    for name, task in tomllib.loads(Path(__file__).with_name("tasks.toml").read_text()).items():
        pages = [Labelled(page, _records(page, task)) for page in _saved(task["site"], cache)]
        yield Task(f"{task['site']} {name}", task.get("tuned", False), "each" in task, pages)


def _swde(site: str, cache: Path) -> list[Labelled]:
    if not (folder := cache / "swde").exists():
        with commit_of(*SWDE) as archive:
            members = [each for each in archive if each.name.startswith(SWDE_ROOT)]
            archive.extractall(partial := folder.with_suffix(".partial"), members, filter="data")
        (partial / SWDE_ROOT).rename(folder)
    truth: dict[str, Truth] = {}
    for file in sorted(folder.glob(f"groundtruth/book/book-{site}-*.txt")):
        for line in file.read_text().splitlines()[2:]:
            page, count, *values = line.split("\t")
            # The set takes whole text nodes, some of which begin with their label's colon.
            shown = [_plain(unescape(each)).removeprefix(": ") for each in values[: int(count)]]
            truth.setdefault(page, {})[file.stem.rpartition("-")[2]] = shown
    files = sorted(folder.glob(f"testset/book/book-{site}-2000/*.htm"))
    return [Labelled(_document(file.name, file.read_bytes()), [truth[file.stem]]) for file in files]


def _saved(name: str, cache: Path) -> list[Document]:
    """Return a random sample of a site's pages, of all kinds."""
    site, file = SITES[name], cache / f"rows-{name}.zip"
    if not file.exists():
        opened = commit_of(f"https://github.com/{site.repository}", site.commit)
        with opened as archive, zipfile.ZipFile(partial := file.with_suffix(".part"), "w") as pages:
            members = {
                each.name.encode(errors="replace"): each
                for each in archive
                if each.isfile() and each.name.startswith(site.root) and PAGE_NAME.search(each.name)
            }
            for path in sorted(members, key=lambda path: hashlib.sha256(path).digest())[:PAGES]:
                pages.writestr(path.decode(), archive.extractfile(members[path]).read())
        partial.rename(file)
    with zipfile.ZipFile(file) as pages:
        return [_document(path, pages.read(path)) for path in pages.namelist()]


def _document(path: str, body: bytes) -> Document:
    return parse(f"http://site.test/{path}", "text/html", body)


def _records(page: Document, task: dict) -> list[Truth]:
    tree = page.tree()
    tree.remove("script,style,noscript")
    if "each" in task:
        roots = tree.select(task["each"])
    else:
        roots = [tree.root] if tree.select_one(task["page"]) else []
    if not re.search(task.get("url", ""), page.url):
        return []
    columns = {name: _values(tree, roots, pick) for name, pick in task["fields"].items()}
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _values(tree: Tree, roots: list[Element], pick: str | list[str]) -> Iterator[list[str]]:
    selector, pattern = (pick, "(.+)") if isinstance(pick, str) else pick
    for nodes in select_in(tree, roots, selector):
        found = nodes and re.search(pattern, _plain(lines(nodes[0])))
        yield [found[1]] if found else []


def _plain(text: str) -> str:
    return clean(as_seen(text))
