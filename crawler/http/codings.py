"""Content-Encoding, undone a bounded piece at a time.

aiohttp can do this, but it takes a stream that was cut short for a whole one, and passes `x-gzip`
and stacked codings through as they are.
"""

import sys
import zlib
from collections.abc import AsyncGenerator, Callable
from contextlib import aclosing
from typing import Protocol

import brotli

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

ACCEPTED = "gzip, deflate, br, zstd"
PIECE_BYTES = 65_536
MAX_LAYERS = 3
MAX_STREAMS = 1000
MAX_OVERHEAD = 1_000_000
"""How far the bytes that go in may run ahead of twice those that come out."""
ZSTD_WINDOW_LOG = 23
"""8 MB, the most that RFC 9659 allows in HTTP."""

Chunks = AsyncGenerator[bytes, None]


class CodingError(Exception):
    """A body is not what its Content-Encoding says."""


class _Decoder(Protocol):
    """The interface of the standard library's newer decompressors."""

    @property
    def eof(self) -> bool: ...

    @property
    def unused_data(self) -> bytes: ...

    def decompress(self, data: bytes, max_length: int, /) -> bytes: ...


class _Zlib:
    """A `_Decoder` of gzip and deflate."""

    def __init__(self, first: bytes) -> None:
        # Many servers send "deflate" without the header that it should have.
        has_header = first[0] == 0x1F or first[0] & 0x0F == 8
        self._stream = zlib.decompressobj(32 + zlib.MAX_WBITS if has_header else -zlib.MAX_WBITS)
        self.eof, self.unused_data = False, b""

    def decompress(self, data: bytes, max_length: int) -> bytes:
        piece = self._stream.decompress(self._stream.unconsumed_tail + data, max_length)
        self.eof, self.unused_data = self._stream.eof, self._stream.unused_data
        return piece


class _Brotli:
    """A `_Decoder` of brotli."""

    def __init__(self, _first: bytes) -> None:
        self._stream = brotli.Decompressor()
        self.eof, self.unused_data = False, b""

    def decompress(self, data: bytes, max_length: int) -> bytes:
        piece: bytes = self._stream.process(data, output_buffer_limit=max_length)
        self.eof = self._stream.is_finished()
        return piece


def _zstd(_first: bytes) -> _Decoder:
    window = {int(zstd.DecompressionParameter.window_log_max): ZSTD_WINDOW_LOG}
    return zstd.ZstdDecompressor(options=window)


# With the first bytes of a further stream, where a body may be several in a row.
_CODINGS: dict[str, tuple[Callable[[bytes], _Decoder], tuple[bytes, ...]]] = {
    "gzip": (_Zlib, (b"\x1f",)),
    "x-gzip": (_Zlib, (b"\x1f",)),
    "deflate": (_Zlib, ()),
    "br": (_Brotli, ()),
    "zstd": (_zstd, (b"\x28", *(bytes([skippable]) for skippable in range(0x50, 0x60)))),
}


def decoded(chunks: Chunks, content_encoding: str) -> Chunks:
    """As in a browser, a name that is no coding, such as `none` or `utf-8`, is passed over."""
    names = [
        name for name in content_encoding.lower().replace(",", " ").split() if name in _CODINGS
    ]
    if len(names) > MAX_LAYERS:
        raise CodingError(f"the body is compressed {len(names)} times over")
    for name in reversed(names):
        chunks = _undone(chunks, name)
    return chunks


async def _undone(chunks: Chunks, name: str) -> Chunks:
    new_decoder, further_starts = _CODINGS[name]
    decoder, streams, overhead = None, 0, 0
    async with aclosing(chunks):
        async for data in chunks:
            overhead += len(data)
            while data:
                if decoder and decoder.eof and not data.startswith(further_starts):
                    break  # padding after the end
                if decoder is None or decoder.eof:
                    decoder, streams = new_decoder(data), streams + 1
                while not decoder.eof and (piece := _next_piece(decoder, data, name)):
                    data, overhead = b"", overhead - 2 * len(piece)
                    yield piece
                data = decoder.unused_data if decoder.eof else b""
            if overhead > MAX_OVERHEAD or streams > MAX_STREAMS:
                raise CodingError(f"the {name} body goes on and on, but holds next to nothing")
    if decoder and not decoder.eof:
        raise CodingError(f"the {name} body is cut short")


def _next_piece(decoder: _Decoder, data: bytes, name: str) -> bytes:
    try:
        return decoder.decompress(data, PIECE_BYTES)
    except (zlib.error, brotli.error, zstd.ZstdError):
        raise CodingError(f"the body is not valid {name}") from None
