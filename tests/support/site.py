"""A real HTTP server on loopback that keeps a log. It also answers as a proxy."""

import random
import select
import socket
import threading
import time
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


@dataclass
class Reply:
    body: str | bytes = ""
    status: int = 200
    headers: dict = field(default_factory=dict)
    raw: bytes | None = None
    """Sent in place of a response, after which the connection is closed."""
    chunks: Iterable[bytes] | None = None
    """Sent one by one in place of the body, after which the connection is closed."""


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def page(*links, text="", title=""):
    anchors = "".join(f'<li><a href="{link}">link</a></li>' for link in links)
    return f"<!doctype html><title>{title}</title><p>{text}</p><ul>{anchors}</ul>"


def distinct(routes):
    """Each page also shows its own path, so that no two are duplicates."""
    return {path: f"{html}<p>{path}" if html else html for path, html in routes.items()}


def redirect(location, **headers):
    return Reply(status=302, headers={"Location": location, **headers})


def random_pages(size, seed=0, goal_share=0.25):
    """Pages that can all be reached from "/", with cycles and shared descendants."""
    chance = random.Random(seed)
    paths = ["/", *(f"/{number}" for number in range(1, size))]
    return {
        path: page(
            *paths[4 * number + 1 : 4 * number + 5],
            *chance.sample(paths, 4),
            text="gold" if chance.random() < goal_share else "sand",
        )
        for number, path in enumerate(paths)
    }


class Generated:
    """Routes without end: `answer` gives the reply to any request target, or None for a 404."""

    def __init__(self, answer):
        self._answer = answer

    def get(self, target, missing):
        return self._answer(target) or missing


class Site:
    """`routes` maps a request target to HTML, a Reply, or a function from headers to either."""

    def __init__(self, routes, latency=0.0, tls=None, port=0):
        self.routes = routes
        self.latency = latency
        self.log = []
        self.times = []
        self.headers = {}
        self.posts = []
        self.most_open = 0
        self.connections = set()
        self.is_closed = False
        self._open = 0
        self._lock = threading.Lock()
        self._server = _Server(("127.0.0.1", port), _Handler)
        if tls:
            self._server.socket = tls.wrap_socket(self._server.socket, server_side=True)
        self._server.site = self
        self.host = f"127.0.0.1:{self._server.server_port}"
        self.url = f"{'https' if tls else 'http'}://{self.host}"
        threading.Thread(target=self._server.serve_forever, args=[0.02], daemon=True).start()

    @property
    def fetched(self):
        return [t for t in self.log if not t.endswith(("/robots.txt", "/sitemap.xml"))]

    def close(self):
        self._server.shutdown()
        self._server.server_close()
        self.is_closed = True

    def answer(self, target, headers):
        with self._lock:
            self.log.append(target)
            self.times.append(time.monotonic())
            self.headers[target] = headers
            self._open += 1
            self.most_open = max(self.most_open, self._open)
        time.sleep(self.latency)
        reply = self.routes.get(target, Reply(status=404))
        reply = reply(headers) if callable(reply) else reply
        with self._lock:
            self._open -= 1
        return reply if isinstance(reply, Reply) else Reply(reply)


class _Server(ThreadingHTTPServer):
    request_queue_size = 256


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def handle(self):
        with suppress(OSError):
            if self.rfile.peek(1).startswith(b"\x16"):  # a TLS hello, which has no line to read
                self.wfile.write(b"HTTP/1.1 400 Bad Request\r\n\r\n")
            else:
                super().handle()

    def setup(self):
        super().setup()
        self.server.site.connections.add(self)

    def finish(self):
        self.server.site.connections.discard(self)
        super().finish()

    def log_message(self, *_):
        pass

    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        self.server.site.posts.append((dict(self.headers), body))
        self.do_GET()

    def do_CONNECT(self):
        """Only to the test's own servers, which it names in `routes`."""
        if (port := self.server.site.routes.get(f"CONNECT {self.path}", None)) is None:
            self.send_error(501)
            return
        self.wfile.write(b"HTTP/1.1 200 Connection established\r\n\r\n")
        self.close_connection = True
        with socket.create_connection(("127.0.0.1", port)) as far:
            other = {far: self.connection, self.connection: far}
            while data := (ready := select.select(list(other), [], [])[0][0]).recv(65_536):
                other[ready].sendall(data)

    def do_GET(self):
        if self.server.site.is_closed:
            raise ConnectionAbortedError
        reply = self.server.site.answer(self.path, self.headers)
        if reply.raw is not None:
            self.wfile.write(reply.raw)
            self.close_connection = True
            return
        body = reply.body.encode() if isinstance(reply.body, str) else reply.body
        self.send_response_only(reply.status)
        headers = {"Content-Type": "text/html", "Content-Length": len(body), **reply.headers}
        if self.close_connection:
            headers["Connection"] = "close"
        if reply.chunks is not None:
            del headers["Content-Length"]
            self.close_connection = True
        for name, values in headers.items():
            for value in values if isinstance(values, list) else [values]:
                self.send_header(name, value)
        self.end_headers()
        for chunk in reply.chunks or [body]:
            self.wfile.write(chunk)
