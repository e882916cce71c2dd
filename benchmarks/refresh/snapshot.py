"""A saved site as it was at one commit."""

import math
import mimetypes
import random
from collections.abc import Sequence
from copy import copy as copy_of
from itertools import islice
from pathlib import Path
from typing import Self
from urllib.parse import unquote

from selectolax.lexbor import LexborHTMLParser

from benchmarks.harvest import download
from benchmarks.harvest.tasks import Site
from benchmarks.refresh.edits import EDITS, edited
from crawler.url import urls
from tests.support.site import Reply, redirect

SHARE = 0.05
"""Of the goals that have stayed the same, so many get each kind of edit."""
_KEPT = (".html", ".xml", ".txt", ".json")


class Snapshot:
    """The pages, feeds, sitemaps and robots.txt of a site. It sends no ETag, so no 304 either."""

    def __init__(self, site: Site, commit: str, content: str, furniture: str) -> None:
        """`content` and `furniture` are selectors that were written for this site."""
        self._content, self._furniture = content, furniture
        self.origin = f"http://{urls.host(site.seeds[0])}"
        self._files = {}
        with download.commit_of(site.source["repository"], commit) as archive:
            for member in archive:
                path = Path(member.name)
                if member.isfile() and path.suffix in _KEPT and path.is_relative_to(site.root):
                    data = archive.extractfile(member).read()
                    if site.address:
                        data = data.replace(site.address.encode(), f"{self.origin}/".encode())
                    self._files[f"/{path.relative_to(site.root)}"] = data

    def answer(self, url: str) -> Reply | None:
        if (name := _name(url)) in self._files:
            return Reply(self._files[name], headers={"Content-Type": mimetypes.guess_type(name)[0]})
        return redirect(f"{url}/") if f"{name}/index.html" in self._files else None

    def content(self, url: str) -> list[str]:
        """Give a page's title, text and link targets, with none of Forager's extraction."""
        tree = LexborHTMLParser(self._files[_name(url)])
        title = tree.css_first("title")
        for node in tree.css(self._furniture):
            node.decompose()
        root = tree.css_first(self._content) or tree.body
        written = [n.attrs.get("href") or n.attrs.get("src") for n in root.css("a[href],img[src]")]
        targets = [urls.resolve(each, url) for each in written if each and each[0] != "#"]
        return ["".join(node.text().split()) for node in (title, root) if node] + targets

    def with_edits(self, pages: Sequence[str]) -> tuple[Self, dict[str, str]]:
        """Give a copy in which some of these pages are edited, and the kind of each edit."""
        copy, kinds = copy_of(self), {}
        copy._files = dict(self._files)
        drawn = random.Random(0).sample(pages, len(pages))
        for kind in EDITS:
            rest = (url for url in drawn if url not in kinds)
            made = (
                (u, edited(self._files[_name(u)], kind, self._content, self._furniture))
                for u in rest
            )
            for url, html in islice(((u, h) for u, h in made if h), math.ceil(SHARE * len(pages))):
                copy._files[_name(url)], kinds[url] = html, kind
        return copy, kinds


def _name(url: str) -> str:
    path = unquote(urls.path(url))
    return path + "index.html" * path.endswith("/")
