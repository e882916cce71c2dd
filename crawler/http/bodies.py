"""Reading as much of a body as is wanted, into memory or into a file."""

import asyncio
from collections.abc import Callable, Iterator
from contextlib import aclosing, contextmanager, suppress
from pathlib import Path

import aiohttp

from crawler.document import challenges, fingerprint, media
from crawler.errors import SaveError
from crawler.http.codings import Chunks, CodingError, decoded
from crawler.http.inflate import PIECE_BYTES
from crawler.http.messages import Body, BodyLimit, Request

SLOWEST_DOWNLOAD = 50_000
"""The bytes a second from which a file is given all the time that it needs."""
ERROR_PAGE_BYTES = 65_536
ERROR_PAGE_SECONDS = 2.0


async def read_body(
    request: Request, reply: aiohttp.ClientResponse, deadline: asyncio.Timeout
) -> Body:
    """Read as much of a body as the request's policy asks for."""
    is_for_a_script = request.page is not None and reply.status >= 400
    may_be_an_app = request.policy.reads_missing and reply.status == 404
    is_telling = reply.status in challenges.STATUSES or is_for_a_script or may_be_an_app
    if request.policy.rules and is_telling:
        return await _start_of_error_page(reply)
    if not request.policy.rules or reply.status // 100 != 2:
        return Body()
    async with aclosing(_decoded(reply)) as chunks:
        # As in a browser, the last counts: a script's own follows the server's default.
        content_type, head = reply.headers.getall("Content-Type", [""])[-1], b""
        if media.is_vague(content_type):
            while len(head) < media.SNIFF_BYTES and (more := await anext(chunks, b"")):
                head += more
            name = media.file_name(request.url, reply.headers.get("Content-Disposition", ""))
            sought = request.policy.sought
            content_type = media.sniff(content_type, name, head[: media.SNIFF_BYTES], sought)
        limit = request.policy.limit_for(request.url, media.media_type(content_type))
        if request.file and limit.in_file:
            body = await _into_file(limit, request.file, head, chunks, deadline)
            return body._replace(content_type=content_type)
        if not limit.in_memory:
            return Body(content_type)
        pieces, size = [head] if head else [], len(head)
        while size <= limit.in_memory and (more := await anext(chunks, b"")):
            pieces.append(more)
            size += len(more)
    data = b"".join(pieces)[: limit.in_memory]
    return Body(content_type, data, is_complete=size <= limit.in_memory)


async def _start_of_error_page(reply: aiohttp.ClientResponse) -> Body:
    """Read the start of an error page. Its status stands, whatever goes wrong with the body."""
    data = b""
    with suppress(TimeoutError, CodingError, aiohttp.ClientError, OSError):
        async with asyncio.timeout(ERROR_PAGE_SECONDS), aclosing(_decoded(reply)) as chunks:
            while len(data) < ERROR_PAGE_BYTES and (more := await anext(chunks, b"")):
                data += more
    return Body(data=data[:ERROR_PAGE_BYTES])


def _decoded(reply: aiohttp.ClientResponse) -> Chunks:
    codings = reply.headers.getall("Content-Encoding", None)
    return decoded(_chunks(reply), ",".join(codings)) if codings else _chunks(reply)


async def _chunks(reply: aiohttp.ClientResponse) -> Chunks:
    while chunk := await reply.content.read(PIECE_BYTES):
        yield chunk


async def _into_file(
    limit: BodyLimit, file: Path, chunk: bytes, rest: Chunks, deadline: asyncio.Timeout
) -> Body:
    """Write `chunk` and the `rest` to a file, and hold their start in memory too."""
    in_memory, in_file = limit
    data, size, hashed = bytearray(), 0, fingerprint.new_hash()
    with _writing(file) as write:
        while size <= max(limit) and (chunk := chunk or await anext(rest, b"")):
            size += len(chunk)
            data += chunk[: in_memory - len(data)]
            hashed.update(chunk)
            write(chunk)
            if not deadline.expired():
                deadline.reschedule((deadline.when() or 0) + len(chunk) / SLOWEST_DOWNLOAD)
            chunk = b""
    if size > in_file:
        await asyncio.to_thread(file.unlink)
        return Body(has_overflowed=True)
    digest = fingerprint.as_number(hashed) if size else None
    is_complete = in_memory > 0 and size <= in_memory
    return Body(data=bytes(data), is_complete=is_complete, file=file, file_digest=digest)


def write_file(path: Path, data: bytes) -> None:
    with _writing(path) as write:
        write(data)


@contextmanager
def _writing(path: Path) -> Iterator[Callable[[bytes], object]]:
    """Give a function that writes to a new file, which is removed if anything fails."""

    # A full disk must be told from a broken connection, though both are an OSError.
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
