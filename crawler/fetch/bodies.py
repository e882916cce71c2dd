"""Reading as much of a body as is wanted, into memory or into a file."""

import asyncio
from collections.abc import Callable, Container, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import aiohttp

from crawler.errors import SaveError
from crawler.page import media

CHUNK_BYTES = 65_536
"""In chunks, so that a bomb is never inflated whole."""
SLOWEST_DOWNLOAD = 50_000
"""In bytes a second. A file that comes faster is given the time that it needs."""


class Portion(NamedTuple):
    """The most bytes to hold in memory, and to write to a file. Either may be 0."""

    in_memory: int
    file: Path | None = None
    in_file: int = 0


class Intake(NamedTuple):
    portion: Callable[[str, str], Portion]
    """From a URL and its Content-Type."""
    sought: Container[str] = ()
    """The media types that a goal names."""

    @classmethod
    def up_to(cls, size: int) -> "Intake":
        return cls(lambda _url, _type: Portion(size))


class Body(NamedTuple):
    data: bytes = b""
    complete: bool = False
    content_type: str = ""
    file: Path | None = None
    overflowed: bool = False


async def read(
    url: str, reply: aiohttp.ClientResponse, intake: Intake, deadline: asyncio.Timeout
) -> Body:
    content_type, chunk = reply.headers.get("Content-Type", ""), b""
    if media.is_vague(content_type):
        while len(chunk) < media.SNIFF_BYTES and (more := await reply.content.read(CHUNK_BYTES)):
            chunk += more
        name = media.file_name(url, reply.headers.get("Content-Disposition", ""))
        content_type = media.sniff(content_type, name, chunk[: media.SNIFF_BYTES], intake.sought)
    in_memory, file, in_file = intake.portion(url, content_type)
    if not (most := max(in_memory, in_file)):
        return Body(content_type=content_type)
    data, size = bytearray(), 0
    with _writing(file) as write:
        while size <= most and (chunk := chunk or await reply.content.read(CHUNK_BYTES)):
            size += len(chunk)
            data += chunk[: in_memory - len(data)]
            if file:
                write(chunk)
                deadline.reschedule((deadline.when() or 0) + len(chunk) / SLOWEST_DOWNLOAD)
            chunk = b""
    if file and size > in_file:
        file.unlink()
        return Body(content_type=content_type, overflowed=True)
    return Body(bytes(data), in_memory > 0 and size <= in_memory, content_type, file)


def write_file(path: Path, data: bytes) -> None:
    with _writing(path) as write:
        write(data)


@contextmanager
def _writing(path: Path | None) -> Iterator[Callable[[bytes], object]]:
    """A full disk is told from a broken connection, though both are an OSError."""
    if path is None:
        yield len
        return

    @contextmanager
    def on_disk() -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise SaveError(path.parent, error) from None

    def write(chunk: bytes) -> None:
        with on_disk():
            while chunk:
                chunk = chunk[file.write(chunk) :]

    with on_disk():
        file = path.open("xb", buffering=0)
    try:
        with file:
            yield write
    except BaseException:
        path.unlink(missing_ok=True)
        raise
