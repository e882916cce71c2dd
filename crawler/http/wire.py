"""The two places where aiohttp's bytes are changed: heads that come in, and headers that go out.

aiohttp's parser refuses answers that every browser reads, and there is no switch or hook for
either change. So this builds on its inner classes, and `.ci/run` tests its oldest and its newest
version.
"""

import asyncio
import re
from collections.abc import Callable
from contextvars import ContextVar
from functools import partial
from typing import Any, cast

import aiohttp
from aiohttp.client_proto import ResponseHandler
from aiohttp.connector import Connection
from aiohttp.http_exceptions import BadHttpMessage

from crawler.http import heads
from crawler.http.framing import Framing, OfLength, UntilClosed

MAX_HEAD_BYTES = 2_000_000

# aiohttp's tracing could make this call, but it adds a dozen more to each request.
ON_SENT: ContextVar[Callable[[], None] | None] = ContextVar("on_sent", default=None)
"""The function to call as the current task's request is written."""

# Python holds a byte that is not UTF-8 as a surrogate, which aiohttp drops. A character of the
# last private plane stands in for it until the request is written.
_STAND_INS = {0xDC00 + byte: 0x10FE00 + byte for byte in range(0x80, 0x100)}
_STAND_IN = re.compile(rb"\xf4\x8f[\xba\xbb][\x80-\xbf]")


class LenientConnector(aiohttp.TCPConnector):
    """A connector whose connections read the heads that a browser reads."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        handler: type[ResponseHandler] = _LenientHandler
        self._factory = partial(handler, loop=self._loop)


class _LenientHandler(ResponseHandler):
    """A protocol that mends each head before aiohttp parses it, and frames its body."""

    def __init__(self, loop: asyncio.AbstractEventLoop) -> None:
        super().__init__(loop)
        self._head: bytearray | None = None
        self._framing: Framing = OfLength(0)

    def set_response_params(self, **options: Any) -> None:
        self._head, self._framing = bytearray(), UntilClosed()
        super().set_response_params(**options)

    def data_received(self, data: bytes) -> None:
        while data and self._head is not None:
            data = self._read_head(self._head, data)
        super().data_received(self._framing.feed(data))
        if self._framing.has_excess and self.transport:
            self.force_close()  # or the rest would pass for the next answer
            self.transport.close()

    def _read_head(self, head: bytearray, data: bytes) -> bytes:
        """Add data to the head, pass the head on once it is whole, and return what follows it."""
        searched = max(len(head) - 2, 0)
        head += data
        start = heads.status_start(bytes(head[: heads.FIRST_BYTES]))
        if (start is None and len(head) >= heads.FIRST_BYTES) or len(head) > MAX_HEAD_BYTES:
            return self._refuse()
        end = None if start is None else heads.END.search(head, max(start, searched))
        if end is None:
            return b""
        mended = heads.mend(bytes(head[start : end.start()]))
        if mended is None:
            return self._refuse()
        if mended.is_final:
            self._head, self._framing = None, mended.framing
            super().data_received(mended.data)
        else:
            self._head = bytearray()
        return data[len(data) - len(head) + end.end() :]

    def _refuse(self) -> bytes:
        self._head, self._framing = None, OfLength(0)
        self.set_exception(BadHttpMessage("not valid HTTP"))
        return b""


class ExactRequest(aiohttp.ClientRequest):
    """A request whose Cookie header goes out byte for byte, also where it is not UTF-8."""

    async def send(self, conn: Connection) -> aiohttp.ClientResponse:
        if on_sent := ON_SENT.get():
            on_sent()
        cookie, protocol = self.headers.get("Cookie", ""), conn.protocol
        if cookie.isascii() or protocol is None or protocol.transport is None:
            return await super().send(conn)
        transport = protocol.transport
        self.headers["Cookie"] = cookie.translate(_STAND_INS)
        protocol.transport = cast(asyncio.Transport, _Restoring(transport))
        try:
            return await super().send(conn)  # without a body, it is written at once
        finally:
            protocol.transport = transport


class _Restoring:
    """A transport that writes each stand-in as its byte."""

    def __init__(self, transport: asyncio.Transport) -> None:
        self._transport = transport

    def write(self, data: bytes) -> None:
        self._transport.write(_STAND_IN.sub(lambda m: bytes([ord(m[0].decode()) & 0xFF]), data))

    def __getattr__(self, name: str) -> Any:
        return getattr(self._transport, name)
