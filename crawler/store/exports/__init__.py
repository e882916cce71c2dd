"""A crawl as a file, produced piece by piece in constant memory."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import NamedTuple

from crawler.errors import InputError
from crawler.spec.crawl import LEAST_CHUNK_SIZE
from crawler.store.exports import chunks, graphml, markdown, tabular, warc, xlsx
from crawler.store.exports.source import ExportSource

WRITE_BYTES = 65_536
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


class Format(NamedTuple):
    """A kind of file that a crawl can be exported as."""

    media_type: str
    write: Callable[[ExportSource], Iterable[bytes]]
    ending: str | None = None
    """The file's ending, if that is not the format's name."""


FORMATS = {
    "jsonl": Format("application/x-ndjson", tabular.write_jsonl),
    "csv": Format("text/csv", tabular.write_csv),
    "xlsx": Format(XLSX, xlsx.write),
    "warc": Format("application/warc", partial(warc.write, gzip=False)),
    "warc.gz": Format("application/gzip", partial(warc.write, gzip=True)),
    "graphml": Format("application/graphml+xml", lambda source: graphml.write(source.results)),
    "targets.csv": Format("text/csv", tabular.write_targets),
    "sites.csv": Format("text/csv", tabular.write_sites),
    "changes.jsonl": Format("application/x-ndjson", tabular.write_changes),
    "chunks.jsonl": Format("application/x-ndjson", chunks.write),
    "markdown": Format("application/zip", markdown.write_zip, "zip"),
}


def export(source: ExportSource, format: str) -> Iterator[bytes]:
    if format not in FORMATS:
        raise InputError(f"{format!r} is not a format: use one of {', '.join(FORMATS)}")
    if source.chunk_size < LEAST_CHUNK_SIZE:
        raise InputError(f"the size of a chunk must be {LEAST_CHUNK_SIZE} characters or more")
    return _buffered(FORMATS[format].write(source))


def _buffered(pieces: Iterable[bytes]) -> Iterator[bytes]:
    buffer = bytearray()
    for piece in pieces:
        buffer += piece
        if len(buffer) >= WRITE_BYTES:
            yield bytes(buffer)
            buffer.clear()
    if buffer:
        yield bytes(buffer)
