"""Where a body ends, as Chromium reads it. What comes out is strict HTTP, with nothing after."""

import re
from typing import Protocol

MAX_LINE = 16_384

_SIZE = re.compile(rb"([\da-fA-F]{1,15})[ \t]*(;.*)?")


class Framing(Protocol):
    """A filter of the bytes that follow a head."""

    has_excess: bool
    """Whether something has come that is not the body, so that the connection must end."""

    def feed(self, data: bytes) -> bytes: ...


class UntilClosed:
    """The `Framing` of a body that ends with its connection."""

    has_excess = False

    def feed(self, data: bytes) -> bytes:
        return data


class OfLength:
    """The `Framing` of a body with a Content-Length."""

    def __init__(self, length: int) -> None:
        self.has_excess = False
        self._left = length

    def feed(self, data: bytes) -> bytes:
        self.has_excess |= len(data) > self._left
        data = data[: self._left]
        self._left -= len(data)
        return data


class Chunked:
    """The `Framing` of a body in chunks, whose lines may end in a bare line feed."""

    def __init__(self) -> None:
        self.has_excess = False
        self._line = b""
        self._left = 0
        self._expects = "size"

    def feed(self, data: bytes) -> bytes:
        out, at = [], 0
        while at < len(data) and self._expects != "nothing":
            if self._left:
                piece = data[at : at + self._left]
                out.append(piece)
                at, self._left = at + len(piece), self._left - len(piece)
            elif (end := data.find(b"\n", at)) >= 0:
                line, self._line, at = self._line + data[at:end], b"", end + 1
                out.append(self._read_line(line.removesuffix(b"\r")))
            else:
                self._line, at = self._line + data[at:], len(data)
                if len(self._line) > MAX_LINE:
                    self._refuse()
        self.has_excess |= at < len(data)
        return b"".join(out)

    def _read_line(self, line: bytes) -> bytes:
        if self._expects == "trailer":
            self._expects = "trailer" if line else "nothing"
            return b"" if line else b"0\r\n\r\n"
        if self._expects == "end of chunk":
            self._expects = "size"
            return self._refuse() if line else b"\r\n"
        size = _SIZE.fullmatch(line)
        if size is None:
            return self._refuse()
        self._left = int(size[1], 16)
        self._expects = "end of chunk" if self._left else "trailer"
        return b"%x\r\n" % self._left if self._left else b""

    def _refuse(self) -> bytes:
        """Pass nothing more on, so that the parser finds the body cut short."""
        self._expects, self.has_excess = "nothing", True
        return b""
