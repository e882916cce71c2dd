"""Content-Encoding, undone a bounded piece at a time.

aiohttp can do this, but it takes a stream that was cut short for a whole one, and passes `x-gzip`
and stacked codings through as they are.
"""

import re
import sys
import zlib
from collections.abc import AsyncGenerator, Callable, Iterator
from contextlib import aclosing
from typing import Protocol

import brotli

from crawler.http.inflate import PIECE_BYTES, Inflater

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

ACCEPTED = "gzip, deflate, br, zstd"
MAX_LAYERS = 3
MAX_ZSTD_FRAMES = 1000
MAX_BROTLI_REPLAY = 10_000_000
MAX_OVERHEAD = 1_000_000
"""The most by which the bytes that go in may run ahead of twice those that come out."""
ZSTD_WINDOW_LOG = 23
"""The largest zstd window that RFC 9659 allows in HTTP, which is 8 MB, as a power of two."""

_ZSTD_STARTS = (b"\x28", *(bytes([skippable]) for skippable in range(0x50, 0x60)))
_END_OF_PAGE = re.compile(rb"(?i)</html>\s*\Z")
_TAIL_BYTES = 100

Chunks = AsyncGenerator[bytes, None]


class CodingError(Exception):
    """A body is not what its Content-Encoding says."""


class _Decoder(Protocol):
    """A decoder of one body. It passes over bytes that follow the end of the compressed data."""

    @property
    def is_whole(self) -> bool: ...

    def feed(self, data: bytes) -> Iterator[bytes]: ...


class _Brotli:
    """A `_Decoder` of brotli."""

    def __init__(self) -> None:
        self._stream = brotli.Decompressor()
        self._taken = bytearray()
        self._given = 0

    @property
    def is_whole(self) -> bool:
        return bool(self._stream.is_finished())

    def feed(self, data: bytes) -> Iterator[bytes]:
        try:
            for piece in self._pieces([data]):
                self._given += len(piece)
                yield piece
        except brotli.error:
            if len(self._taken) > MAX_BROTLI_REPLAY:
                raise
            yield from self._replay(data)
        if len(self._taken) <= MAX_BROTLI_REPLAY:
            self._taken += data

    def _replay(self, data: bytes) -> Iterator[bytes]:
        """Begin again, and take `data` byte by byte: the library refuses any past the end."""
        self._stream, to_skip = brotli.Decompressor(), self._given
        singles = [data[at : at + 1] for at in range(len(data))]
        for piece in self._pieces([bytes(self._taken), *singles]):
            if len(piece) > to_skip:
                yield piece[to_skip:]
            to_skip = max(to_skip - len(piece), 0)

    def _pieces(self, parts: list[bytes]) -> Iterator[bytes]:
        for data in parts:
            while not self.is_whole and (
                piece := self._stream.process(data, output_buffer_limit=PIECE_BYTES)
            ):
                data = b""
                yield piece


class _Zstd:
    """A `_Decoder` of zstd, whose body may be several frames in a row."""

    def __init__(self) -> None:
        self._frames = 0
        self._has_ended = False
        self._begin_frame()

    @property
    def is_whole(self) -> bool:
        return self._frame.eof

    def feed(self, data: bytes) -> Iterator[bytes]:
        while data and not self._has_ended:
            if self._frame.eof and not data.startswith(_ZSTD_STARTS):
                self._has_ended = True
                return
            if self._frame.eof:
                self._begin_frame()
            while not self._frame.eof and (piece := self._frame.decompress(data, PIECE_BYTES)):
                data = b""
                yield piece
            data = self._frame.unused_data if self._frame.eof else b""

    def _begin_frame(self) -> None:
        self._frames += 1
        if self._frames > MAX_ZSTD_FRAMES:
            raise CodingError(f"the zstd body has more than {MAX_ZSTD_FRAMES:,} frames")
        window = {int(zstd.DecompressionParameter.window_log_max): ZSTD_WINDOW_LOG}
        self._frame = zstd.ZstdDecompressor(options=window)


_CODINGS: dict[str, Callable[[], _Decoder]] = {
    "gzip": Inflater,
    "x-gzip": Inflater,
    "deflate": Inflater,
    "br": _Brotli,
    "zstd": _Zstd,
}


def decoded(chunks: Chunks, content_encoding: str) -> Chunks:
    """Return a body's chunks with their Content-Encoding undone.

    As in a browser, a name that is no coding, such as `none` or `utf-8`, is passed over.
    """
    names = [
        name for name in content_encoding.lower().replace(",", " ").split() if name in _CODINGS
    ]
    if len(names) > MAX_LAYERS:
        raise CodingError(f"the body is compressed {len(names)} times over")
    for name in reversed(names):
        chunks = _undone(chunks, name)
    return chunks


async def _undone(chunks: Chunks, name: str) -> Chunks:
    decoder, is_empty, overhead, tail = _CODINGS[name](), True, 0, b""
    async with aclosing(chunks):
        async for data in chunks:
            is_empty, overhead = False, overhead + len(data)
            try:
                for piece in decoder.feed(data):
                    overhead -= 2 * len(piece)
                    tail = tail[-_TAIL_BYTES:] + piece[-_TAIL_BYTES:]
                    yield piece
            except (zlib.error, brotli.error, zstd.ZstdError):
                raise CodingError(f"the body is not valid {name}") from None
            if overhead > MAX_OVERHEAD:
                raise CodingError(f"the {name} body goes on and on, but holds next to nothing")
    # Some servers flush the stream and never finish it. Only the page can then show its end.
    if not (is_empty or decoder.is_whole or _END_OF_PAGE.search(tail)):
        raise CodingError(f"the {name} body is cut short")
