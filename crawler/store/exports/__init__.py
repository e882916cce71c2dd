"""A crawl as a file, produced piece by piece in constant memory."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import NamedTuple

from crawler.errors import InputError
from crawler.store.exports import graphml, tabular, warc
from crawler.store.results import Results

CHUNK_BYTES = 65_536


class Format(NamedTuple):
    """A kind of file that a crawl can be exported as."""

    media_type: str
    write: Callable[[Results, bool], Iterable[bytes]]
    """From the results, and whether all pages are wanted rather than the goals."""


FORMATS = {
    "jsonl": Format("application/x-ndjson", tabular.write_jsonl),
    "csv": Format("text/csv", tabular.write_csv),
    "warc": Format("application/warc", partial(warc.write, gzip=False)),
    "warc.gz": Format("application/gzip", partial(warc.write, gzip=True)),
    "graphml": Format("application/graphml+xml", lambda results, _: graphml.write(results)),
    "targets.csv": Format("text/csv", tabular.write_targets),
}


def export(results: Results, format: str, *, all_pages: bool) -> Iterator[bytes]:
    if format not in FORMATS:
        raise InputError(f"{format!r} is not a format: use one of {', '.join(FORMATS)}")
    return _in_chunks(FORMATS[format].write(results, all_pages))


def _in_chunks(pieces: Iterable[bytes]) -> Iterator[bytes]:
    chunk = bytearray()
    for piece in pieces:
        chunk += piece
        if len(chunk) >= CHUNK_BYTES:
            yield bytes(chunk)
            chunk.clear()
    if chunk:
        yield bytes(chunk)
