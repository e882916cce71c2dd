"""WARC 1.1: a `response` record for each kept body, and a `metadata` record for each other page."""

import io
from collections.abc import Iterator, Mapping
from http.client import responses
from typing import Any

from warcio.statusandheaders import StatusAndHeaders
from warcio.warcwriter import WARCWriter

from crawler.document.media import TRANSFER_HEADERS
from crawler.records import Page
from crawler.store.exports.source import ExportSource
from crawler.store.rows import BodyRow
from crawler.version import __version__


class _Head(StatusAndHeaders):  # type: ignore[misc]
    """A response's head, which is written in UTF-8 as it came.

    warcio would rewrite a value that is not ASCII, and fails on some, such as that of `Link`.
    """

    def to_ascii_bytes(self, filter_func: object = None) -> bytes:
        return bytes(self.to_bytes(filter_func))


def write(source: ExportSource, *, gzip: bool) -> Iterator[bytes]:
    results = source.results
    file = io.BytesIO()
    writer = WARCWriter(file, gzip=gzip, warc_version="1.1")

    def written(record: Any) -> bytes:
        file.seek(0)
        file.truncate()
        writer.write_record(record)
        return file.getvalue()

    crawl_id = results.crawl.id
    about = {"software": f"Forager/{__version__}", "isPartOf": crawl_id}
    name = f"{crawl_id}.warc.gz" if gzip else f"{crawl_id}.warc"
    yield written(writer.create_warcinfo_record(name, about))
    for page in source.pages():
        kept = results.body(page.page_number)
        content = _response(page, kept) if kept else _metadata(page)
        head = {"WARC-Date": f"{page.fetched_at:%Y-%m-%dT%H:%M:%SZ}"}
        if page.is_rendered:
            head["Forager-Rendered"] = "true"
        yield written(writer.create_warc_record(page.final_url, warc_headers_dict=head, **content))


def _response(page: Page, kept: BodyRow) -> Mapping[str, Any]:
    received = kept.headers or [("Content-Type", kept.content_type)]
    headers = [(name, value) for name, value in received if name.lower() not in TRANSFER_HEADERS]
    headers.append(("Content-Length", str(len(kept.body))))
    code = 200 if page.status == 304 else page.status or 0  # the body is that of an earlier answer
    status = f"{code} {responses.get(code, 'OK')}"
    return {
        "record_type": "response",
        "http_headers": _Head(status, headers, protocol="HTTP/1.1"),
        "payload": io.BytesIO(kept.body),
        "length": len(kept.body),
    }


def _metadata(page: Page) -> Mapping[str, Any]:
    fields = page.model_dump(mode="json", include={"outcome", "detail", "status", "title"})
    block = "".join(f"{name}: {value}\r\n" for name, value in fields.items() if value).encode()
    return {
        "record_type": "metadata",
        "warc_content_type": "application/warc-fields",
        "payload": io.BytesIO(block),
        "length": len(block),
    }
