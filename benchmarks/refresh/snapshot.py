"""A saved site as it was at one commit."""

import mimetypes
from pathlib import Path
from urllib.parse import unquote

from selectolax.lexbor import LexborHTMLParser

from benchmarks.harvest import download
from benchmarks.harvest.tasks import Site
from crawler.page import urls
from tests.support.site import Reply, redirect

_KEPT = (".html", ".xml", ".txt", ".json")


class Snapshot:
    """The pages, feeds, sitemaps and robots.txt of a site. It sends no ETag, so no 304 either."""

    def __init__(self, site: Site, commit: str) -> None:
        self.origin = f"http://{urls.host(site.seeds[0])}"
        self._files = {}
        with download.commit_of(site.source["repository"], commit) as archive:
            for member in archive:
                path = Path(member.name)
                if member.isfile() and path.suffix in _KEPT and path.is_relative_to(site.root):
                    data = archive.extractfile(member).read()
                    ours = data.replace(site.address.encode(), f"{self.origin}/".encode())
                    self._files[f"/{path.relative_to(site.root)}"] = ours

    def answer(self, url: str) -> Reply | None:
        if (name := _name(url)) in self._files:
            return Reply(self._files[name], headers={"Content-Type": mimetypes.guess_type(name)[0]})
        return redirect(f"{url}/") if f"{name}/index.html" in self._files else None

    def text(self, url: str, content: str, furniture: str) -> str:
        """By selectors that were written for this site, and with none of Forager's extraction."""
        tree = LexborHTMLParser(self._files[_name(url)])
        for node in tree.css(furniture):
            node.decompose()
        return "".join((tree.css_first(content) or tree.body).text().split())


def _name(url: str) -> str:
    path = unquote(urls.path(url))
    return path + "index.html" * path.endswith("/")
