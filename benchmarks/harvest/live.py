"""The real command, crawling a mirror through a proxy on loopback."""

import json
import os
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

from benchmarks.harvest.mirror import Mirror
from crawler import Goal


def crawl(spec: dict[str, Any], mirror: Mirror) -> list[Goal]:
    """No request gets past the proxy."""
    with _Proxy(mirror) as proxy, tempfile.TemporaryDirectory() as folder:
        threading.Thread(target=proxy.serve_forever, args=[0.05], daemon=True).start()
        settings = environment(folder, f"http://127.0.0.1:{proxy.server_port}")
        (path := Path(folder, "spec.json")).write_text(json.dumps(spec))
        command = [sys.executable, "-m", "crawler.cli", "crawl", "--quiet", "--spec", path]
        try:
            output = subprocess.check_output(command, env=settings)
        finally:
            proxy.shutdown()
    return list(map(Goal.model_validate_json, output.splitlines()))


def environment(folder: str, proxy: str) -> dict[str, str]:
    inherited = {k: v for k, v in os.environ.items() if not k.startswith("FORAGER_")}
    return inherited | {"FORAGER_DATA_DIR": folder, "FORAGER_PROXY": proxy}


class _Proxy(ThreadingHTTPServer):
    request_queue_size = 128

    def __init__(self, mirror: Mirror) -> None:
        super().__init__(("127.0.0.1", 0), _Handler)
        self.mirror = mirror


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def handle(self) -> None:
        with suppress(ConnectionError):
            super().handle()

    def log_message(self, *_: object) -> None:
        pass

    def do_GET(self) -> None:
        mirror = self.server.mirror
        page, target = mirror.page(self.path), mirror.redirect(self.path)
        body = mirror.read(page) if page else b""
        self.send_response_only(200 if page else 301 if target else 404)
        if target:
            self.send_header("Location", target)
        self.send_header("Content-Type", mirror.content_type(page or ""))
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)
