"""Running the API under uvicorn."""

import gc
import logging
import socket
import threading
from ipaddress import ip_address
from types import FrameType

import uvicorn
from uvicorn.importer import import_from_string

from crawler.cli.json_logs import log_as_json
from crawler.cli.workers import supervised_workers
from crawler.errors import ForagerError, InputError
from crawler.settings import Settings

REQUEST_DRAIN_SECONDS = 20
KEEP_ALIVE_SECONDS = 75  # longer than a load balancer's, which would otherwise meet closed sockets

log = logging.getLogger(__name__)


class _Server(uvicorn.Server):
    """A uvicorn server that tells the workers and the event streams when it closes."""

    def __init__(self, config: uvicorn.Config, closing: threading.Event) -> None:
        super().__init__(config)
        self._closing = closing

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        """Begin to shut down, or hurry on a second signal."""
        # uvicorn's own raises the signal again, which would cut the workers off.
        self.force_exit = self.should_exit
        self.should_exit = True
        self._closing.set()


def run_server(settings: Settings, host: str, port: int, workers: int) -> None:
    closing = threading.Event()
    with _listen(host, port, has_token=settings.api_token is not None) as listener:
        log_as_json()
        config = uvicorn.Config(
            import_from_string("forager_api.app:create_app")(settings, closing),
            log_config=None,
            access_log=False,
            server_header=False,
            ws="none",
            timeout_keep_alive=KEEP_ALIVE_SECONDS,
            timeout_graceful_shutdown=REQUEST_DRAIN_SECONDS,
        )
        address, port = listener.getsockname()[:2]
        url = f"http://[{address}]:{port}/" if ":" in address else f"http://{address}:{port}/"
        gc.freeze()  # or each full collection would walk all the libraries, while requests wait
        with supervised_workers(workers, closing):
            log.info("serving the dashboard and the API at %s", url, extra={"port": port})
            _Server(config, closing).run([listener])


def _listen(host: str, port: int, *, has_token: bool) -> socket.socket:
    try:
        found = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
    except (OSError, UnicodeError):
        raise InputError(f"--host: {host!r} is not an address or a known name") from None
    family, *_, address = min(found)  # IPv4 first
    if not has_token and not ip_address(address[0]).is_loopback:
        raise InputError(f"set FORAGER_API_TOKEN to serve on {host}, which others can reach")
    try:
        return socket.create_server(address, family=family)
    except OSError as error:
        raise ForagerError(f"cannot listen: {error.strerror}") from None
