"""The memory of a crawl, a refinement and the exports, for few rows and for many."""

import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import psutil

from benchmarks.tables import table

ROWS_PER_PAGE = 200
PAGES = (100, 1000)


class _Catalogue(BaseHTTPRequestHandler):
    """A list without end."""

    def do_GET(self) -> None:
        number = self.path.removeprefix("/page/")
        if not number.isdecimal():
            self.send_error(404)
            return
        items = "".join(
            f"<li class=ware><h3>Ware {number}-{n}</h3><p class=price>£{n}.50<p class=note>Fine"
            for n in range(ROWS_PER_PAGE)
        )
        links = "".join(f"<a href=/page/{int(number) + n}>More</a>" for n in range(1, 9))
        self.send_response(200)
        self.send_header("Content-Type", "text/html; charset=utf-8")
        self.end_headers()
        self.wfile.write(f"<title>Page {number}</title><ul>{items}</ul>{links}".encode())

    def log_message(self, *_: object) -> None:
        pass


def report(_cache: Path) -> Iterator[str]:
    with ThreadingHTTPServer(("127.0.0.1", 0), _Catalogue) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}/page/1"
        rows = [[f"{pages * ROWS_PER_PAGE:,}", *_peaks(url, pages)] for pages in PAGES]
        server.shutdown()
    yield from table(["Rows", "Crawl, MB", "Refinement", "csv", "xlsx"], rows)


def _peaks(url: str, pages: int) -> Iterator[str]:
    values = "--value", "name=Ware 1-2", "--value", "price=£2.50"
    with tempfile.TemporaryDirectory() as folder:
        for words in (
            ["crawl", "--sample", url, *values, "--pages", str(pages), "--delay", "0", "--quiet"],
            ["refine", "last", "--value", "note=Fine", "--quiet"],
            ["export", "last", "--format", "csv"],
            ["export", "last", "--format", "xlsx"],
        ):
            yield f"{_peak(words, folder) / 1e6:.0f}"


def _peak(words: list[str], folder: str) -> int:
    """Return the most memory that a command and its helpers have held together."""
    command, most = [sys.executable, "-m", "crawler.cli", *words], 0
    env = os.environ | {"FORAGER_DATA_DIR": folder}
    with psutil.Popen(command, env=env, stdout=subprocess.DEVNULL) as running:
        while running.poll() is None:
            with suppress(psutil.Error):
                family = [running, *running.children(recursive=True)]
                most = max(most, sum(each.memory_full_info().pss for each in family))
            time.sleep(0.05)
    if running.returncode:
        raise subprocess.CalledProcessError(running.returncode, command)
    return most
