"""A crawl as a file, produced piece by piece in constant memory."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import NamedTuple

from crawler.errors import InputError
from crawler.store.exports import graphml, markdown, tabular, warc
from crawler.store.exports.source import ExportSource

CHUNK_BYTES = 65_536


class Format(NamedTuple):
    """A kind of file that a crawl can be exported as."""

    media_type: str
    write: Callable[[ExportSource], Iterable[bytes]]
    ending: str | None = None
    """The file's ending, if that is not the format's name."""


FORMATS = {
    "jsonl": Format("application/x-ndjson", tabular.write_jsonl),
    "csv": Format("text/csv", tabular.write_csv),
    "warc": Format("application/warc", partial(warc.write, gzip=False)),
    "warc.gz": Format("application/gzip", partial(warc.write, gzip=True)),
    "graphml": Format("application/graphml+xml", lambda source: graphml.write(source.results)),
    "targets.csv": Format("text/csv", tabular.write_targets),
    "sites.csv": Format("text/csv", tabular.write_sites),
    "changes.jsonl": Format("application/x-ndjson", tabular.write_changes),
    "markdown": Format("application/zip", markdown.write_zip, "zip"),
}


def export(source: ExportSource, format: str) -> Iterator[bytes]:
    if format not in FORMATS:
        raise InputError(f"{format!r} is not a format: use one of {', '.join(FORMATS)}")
    return _in_chunks(FORMATS[format].write(source))


def _in_chunks(pieces: Iterable[bytes]) -> Iterator[bytes]:
    chunk = bytearray()
    for piece in pieces:
        chunk += piece
        if len(chunk) >= CHUNK_BYTES:
            yield bytes(chunk)
            chunk.clear()
    if chunk:
        yield bytes(chunk)
