"""How much of a static manual `auto` renders. Each is a Debian package, with its scripts."""

import mimetypes
import tarfile
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import unquote

from benchmarks.harvest.download import debian_package
from benchmarks.harvest.options import CACHE
from benchmarks.rendering.crawling import crawling
from benchmarks.tables import table
from tests.support.site import Generated, Reply

MANUALS = {
    "python3.11-doc": ("Sphinx", "python3.11/html"),
    "python-django-doc": ("Sphinx", "python-django-doc/html"),
    "python-scipy-doc": ("Sphinx", "python-scipy-doc/html"),
    "libeigen3-doc": ("Doxygen", "libeigen3-dev/html"),
    "git-doc": ("AsciiDoc", "git-doc"),
    "postgresql-doc-15": ("DocBook", "postgresql-doc-15/html"),
}
"""What has made each, and its folder under /usr/share/doc."""
LIBRARIES = ("libjs-jquery", "libjs-underscore", "libjs-sphinxdoc", "libjs-mathjax", "node-jquery")
"""Their scripts are links into these."""
MAX_PAGES = 2000
ROOT = CACHE / "unpacked"


def report() -> Iterator[str]:
    for package in (*LIBRARIES, *MANUALS):
        _unpack(package)
    rows = []
    for package, (maker, folder) in MANUALS.items():
        routes = _files_of(ROOT / "usr/share/doc" / folder)
        with crawling(routes, "auto", {"all": True}, budget={"pages": MAX_PAGES}) as run:
            list(run)
        pages, rendered = run.crawl.pages, run.crawl.rendered
        rows.append([f"`{package}`", maker, f"{pages:,}", f"{rendered} ({rendered / pages:.1%})"])
    yield from table(["Package", "Made with", "Pages", "Rendered"], rows)


def _unpack(package: str) -> None:
    def within(member: tarfile.TarInfo, folder: str) -> tarfile.TarInfo | None:
        try:
            return tarfile.data_filter(member, folder)
        except tarfile.FilterError:  # a link to an absolute path
            return None

    if not (done := ROOT / f"{package}.done").exists():
        with debian_package(package) as archive:
            archive.extractall(ROOT, filter=within)
        done.touch()


def _files_of(folder: Path) -> Generated:
    def answer(target: str) -> Reply | None:
        path = folder / unquote(target.partition("?")[0]).lstrip("/")
        path = path / "index.html" if path.is_dir() else path
        kind = mimetypes.guess_type(path)[0] or "application/octet-stream"
        return Reply(path.read_bytes(), headers={"Content-Type": kind}) if path.is_file() else None

    return Generated(answer)
