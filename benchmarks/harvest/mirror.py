"""A downloaded site, answering as a static web server would."""

import zipfile
from pathlib import Path
from urllib.parse import unquote

from benchmarks.harvest.download import download
from benchmarks.harvest.tasks import Site
from crawler.page import urls


class Mirror:
    """Only HTML was kept, so a link to anything else is dead."""

    def __init__(self, site: Site, cache: Path) -> None:
        path = cache / f"{site.name}.zip"
        if not path.exists():
            download(site, path)
        self._pages = zipfile.ZipFile(path)
        self._names = set(self._pages.namelist())

    def page(self, url: str) -> str | None:
        """The name of the page that answers at `url`. Several URLs can give one page."""
        name = _name(url)
        name += "index.html" * name.endswith("/")
        return name if name in self._names else None

    def redirect(self, url: str) -> str | None:
        """A folder that is asked for without its slash."""
        is_folder = self.page(url) is None and f"{_name(url)}/index.html" in self._names
        return f"{url.partition('?')[0]}/" if is_folder else None

    def read(self, page: str) -> bytes:
        return self._pages.read(page)


def _name(url: str) -> str:
    return urls.host(url) + unquote(urls.path(url))
