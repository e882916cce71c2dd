"""The data in gzip and deflate streams, a bounded piece at a time."""

import zlib
from collections.abc import Iterator

PIECE_BYTES = 65_536
MAX_MEMBERS = 100_000
GZIP_MAGIC = b"\x1f\x8b"

_GZIP_TRAILER_BYTES = 8
_HAS_CHECKSUM, _HAS_EXTRA, _HAS_NAME, _HAS_COMMENT = 2, 4, 8, 16


class Inflater:
    """A decoder of gzip, zlib or bare deflate, whichever the first byte shows.

    Deflate marks its own last block, so data is whole without the trailer that follows it. Chromium
    asks for none, and does not check that of gzip. zlib does both, so it gets only the blocks.
    """

    def __init__(self) -> None:
        self._blocks = zlib.decompressobj(-zlib.MAX_WBITS)
        self._members = 0
        self._is_gzip = False
        self._adler: int | None = None
        self._held = b""

    @property
    def is_whole(self) -> bool:
        """Tell whether the last block has ended, and no further member has begun."""
        return self._blocks.eof and not self._has_next_member()

    def feed(self, data: bytes) -> Iterator[bytes]:
        """Yield what these further bytes hold. Damage raises a `zlib.error`."""
        for start in range(0, len(data), PIECE_BYTES):
            self._held += data[start : start + PIECE_BYTES]
            while self._held and self._reach_blocks():
                yield from self._inflate()

    def _inflate(self) -> Iterator[bytes]:
        blocks, data = self._blocks, self._held
        while not blocks.eof and (piece := blocks.decompress(data, PIECE_BYTES)):
            data = blocks.unconsumed_tail
            if self._adler is not None:
                self._adler = zlib.adler32(piece, self._adler)
            yield piece
        self._held = blocks.unused_data

    def _reach_blocks(self) -> bool:
        """Pass over a trailer and a header. Tell whether blocks come next."""
        if not self._members:
            self._is_gzip = self._held[0] == GZIP_MAGIC[0]
            return self._begin_member(self._held)
        if not self._blocks.eof:
            return True
        if self._has_next_member():
            return self._begin_member(self._held[_GZIP_TRAILER_BYTES:])
        checksum = self._held[:4]
        if self._adler is not None and not self._adler.to_bytes(4).startswith(checksum):
            raise zlib.error("the checksum is wrong")
        self._held = self._held[: _GZIP_TRAILER_BYTES + len(GZIP_MAGIC)]  # the rest is padding
        return False

    def _has_next_member(self) -> bool:
        start = self._held[_GZIP_TRAILER_BYTES : _GZIP_TRAILER_BYTES + len(GZIP_MAGIC)]
        return self._is_gzip and bool(start) and GZIP_MAGIC.startswith(start)

    def _begin_member(self, data: bytes) -> bool:
        # Many servers send "deflate" without the header that it should have.
        is_zlib = not self._is_gzip and data[0] & 0x0F == zlib.DEFLATED
        size = _gzip_header_size(data) if self._is_gzip else 2 if is_zlib else 0
        if size >= len(data):
            return False
        if self._members == MAX_MEMBERS:
            raise zlib.error("there are too many members")
        self._members += 1
        self._blocks, self._held = zlib.decompressobj(-zlib.MAX_WBITS), data[size:]
        self._adler = 1 if is_zlib else None
        return True


def _gzip_header_size(data: bytes) -> int:
    """Measure the header of RFC 1952. One that has not all come is at least as long as `data`."""
    if not (GZIP_MAGIC + bytes([zlib.DEFLATED])).startswith(data[:3]):
        raise zlib.error("there is no gzip header")
    flags, size = int.from_bytes(data[3:4]), 10
    if flags & _HAS_EXTRA:
        size += 2 + int.from_bytes(data[size : size + 2], "little")
    for text in (_HAS_NAME, _HAS_COMMENT):
        if flags & text:
            size = data.find(b"\0", size) + 1 or len(data)
    return size + 2 if flags & _HAS_CHECKSUM else size
