"""Reading an event stream for a rendered page, which gets its events all at once."""

import asyncio
from contextlib import aclosing, suppress

import aiohttp

from crawler.http.codings import Chunks, decoded
from crawler.http.inflate import PIECE_BYTES
from crawler.http.messages import Body, Request

EVENT_STREAM = "text/event-stream"
QUIET_SECONDS = 1.5
SHARE_OF_TIMEOUT = 0.5


async def read_events(request: Request, reply: aiohttp.ClientResponse) -> Body:
    """Read until the stream ends or falls silent. Only in the first case is the body complete."""
    data, is_complete = bytearray(), False
    most = request.policy.limit_for(request.url, EVENT_STREAM).in_memory
    chunks = decoded(_chunks(reply), ",".join(reply.headers.getall("Content-Encoding", [])))
    with suppress(TimeoutError):
        async with asyncio.timeout(request.timeout * SHARE_OF_TIMEOUT), aclosing(chunks):
            async for chunk in chunks:
                data += chunk
                if len(data) > most:
                    break
            else:
                is_complete = True
    return Body(EVENT_STREAM, bytes(data[:most]), is_complete)


async def _chunks(reply: aiohttp.ClientResponse) -> Chunks:
    while chunk := await asyncio.wait_for(reply.content.read(PIECE_BYTES), QUIET_SECONDS):
        yield chunk
