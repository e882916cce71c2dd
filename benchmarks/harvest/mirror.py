"""A downloaded site, answering as a static web server would."""

import re
import zipfile
from pathlib import Path
from urllib.parse import unquote

from benchmarks.harvest.download import INDEXES, download
from benchmarks.harvest.tasks import Site
from crawler.document import media
from crawler.document.document import Document
from crawler.document.parsers import parse
from crawler.http.messages import Body, Response
from crawler.url import urls


class Mirror:
    """The saved pages of one site. A link to anything that was not kept is dead."""

    def __init__(self, site: Site, cache: Path) -> None:
        path = cache / f"{site.name}.zip"
        if not path.exists():
            download(site, path)
        self._pages = zipfile.ZipFile(path)
        self._files = tuple(site.files)
        self._indexes = {name for name in self._pages.namelist() if name.startswith(INDEXES)}
        self._names = set(self._pages.namelist()) - self._indexes

    def page(self, url: str) -> str | None:
        """The name of the page that answers at `url`. Several URLs can give one page."""
        name = _name(url)
        name += "index.html" * name.endswith("/")
        return name if name in self._names else None

    def redirect(self, url: str) -> str | None:
        """A folder that is asked for without its slash."""
        is_folder = self.page(url) is None and f"{_name(url)}/index.html" in self._names
        return f"{url.partition('?')[0]}/" if is_folder else None

    def digest(self, page: str) -> int:
        return self._pages.getinfo(page).CRC

    def read(self, page: str) -> bytes:
        return self._pages.read(page)

    def is_file(self, page: str) -> bool:
        return page.endswith(self._files)

    def content_type(self, page: str) -> str:
        return "application/octet-stream" if self.is_file(page) else "text/html"

    def response(self, url: str) -> Response:
        """As a transport would hand it over."""
        if page := self.page(url):
            return Response(url, 200, body=self._body(page))
        if target := self.redirect(url):
            return Response(url, 301, (("Location", target),))
        name = INDEXES + _name(url).removesuffix("/")
        if index := self._indexes.intersection([name, f"{name}/index.html", f"{name}/index.xml"]):
            kind = "text/javascript" if name.endswith((".js", ".json")) else "application/xml"
            return Response(url, 200, body=Body(kind, self.read(min(index)), is_complete=True))
        return Response(url, 404)

    def document(self, url: str, page: str) -> Document:
        return parse(url, *self._body(page)[:2])

    def _body(self, page: str) -> Body:
        data, declared = self.read(page), self.content_type(page)
        content_type = media.sniff(declared, page, data) if self.is_file(page) else declared
        return Body(content_type, data, is_complete=True)

    def label(self, page: str) -> str:
        """Its name, after what the source's makers said it is."""
        return self._pages.getinfo(page).comment.decode() + page

    def labelled(self, pattern: str) -> list[str]:
        return sorted(page for page in self._names if re.search(pattern, self.label(page)))


def _name(url: str) -> str:
    return urls.host(url) + unquote(urls.path(url))
