"""The harvest benchmark's sites behind nginx on loopback.

Crawlers use it as their proxy, so the sites keep their names and no request gets past it.
"""

import getpass
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from benchmarks.harvest.census import census
from benchmarks.harvest.tasks import Site

ECHO_MODULE = "/usr/lib/nginx/modules/ngx_http_echo_module.so"

_CONFIGURATION = """
load_module {module};
user {user}; daemon off; pid nginx.pid; error_log /dev/null;
events {{ }}
http {{
  log_format times '$msec $request_time $request_uri';
  access_log access.log times;
  client_body_temp_path .; proxy_temp_path .; fastcgi_temp_path .;
  uwsgi_temp_path .; scgi_temp_path .;
  types {{ }} default_type text/html;
  sendfile on; keepalive_requests 1000000; port_in_redirect off;
  server {{
    listen 127.0.0.1:{port};
    root "{root}/$host";
    location / {{ {delay} }}
    location @file {{ }}
  }}
}}
"""


class Request(NamedTuple):
    came: float
    answered: float
    path: str

    @property
    def is_page(self) -> bool:
        return self.path not in ("/robots.txt", "/sitemap.xml")


class Server(NamedTuple):
    proxy: str
    log: Path

    def requests(self) -> list[Request]:
        lines = (line.split(" ", 2) for line in self.log.read_text().splitlines())
        return [Request(float(end) - float(took), float(end), path) for end, took, path in lines]


def unpack(site: Site, cache: Path) -> Path:
    if not (root := cache.absolute() / site.name).exists():
        census(site, cache)  # which downloads it
        with zipfile.ZipFile(cache / f"{site.name}.zip") as pages:
            for name in sorted(pages.namelist(), reverse=True):
                with suppress(IsADirectoryError, NotADirectoryError):  # a page with a folder's name
                    pages.extract(name, root.with_suffix(".part"))
        root.with_suffix(".part").rename(root)
    return root


@contextmanager
def serve(root: Path, latency: float = 0.0) -> Iterator[Server]:
    """`root` has a folder for each host."""
    program = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
    if program is None or not Path(ECHO_MODULE).exists():
        sys.exit("This needs nginx with its echo module: apt-get install nginx-light")
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    delay = f"echo_sleep {latency}; echo_exec @file;" if latency else ""
    with tempfile.TemporaryDirectory() as folder:
        (configuration := Path(folder, "nginx.conf")).write_text(
            _CONFIGURATION.format(
                module=ECHO_MODULE, user=getpass.getuser(), port=port, root=root, delay=delay
            )
        )
        with subprocess.Popen([program, "-p", folder, "-c", configuration, "-e", "log"]) as nginx:
            try:
                while not Path(folder, "nginx.pid").exists():
                    if nginx.poll() is not None:
                        sys.exit(f"nginx did not start: {Path(folder, 'log').read_text()}")
                    time.sleep(0.01)
                yield Server(f"http://127.0.0.1:{port}", Path(folder, "access.log"))
            finally:
                nginx.terminate()
