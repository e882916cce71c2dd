"""Headers and answers on their way between Chromium and our own client."""

import re
from base64 import b64encode
from collections.abc import Iterable, Mapping
from typing import Any

from crawler.http.messages import Response
from crawler.page import media
from crawler.page.encoding import encoding_of, outgoing_encoding

POLICY = (
    # No dialog, download, pop-up or form.
    "sandbox allow-scripts allow-same-origin; "
    # These would be refused anyway, but at a round trip each.
    "img-src data: blob:; font-src data:; media-src 'none'; object-src 'none'"
)

_OURS_TO_SEND = re.compile(r"(?i)user-agent|accept-(encoding|language)|sec-ch-.*")
# The crawl has dealt with these, or has no use for them.
_OF_THE_PAGE = ("content-type", "content-disposition", "set-cookie", "refresh", "link")
_NAME = re.compile(r"[\w!#$%&'*+.^`|~-]+", re.ASCII)


def passed_on(headers: Mapping[str, str]) -> dict[str, str]:
    """Those of a request, less the ones that would say that we are somebody else."""
    return {name: value for name, value in headers.items() if not _OURS_TO_SEND.fullmatch(name)}


def is_prefetch(headers: Mapping[str, str]) -> bool:
    """As browsers and routers mark a request for a page that may be opened later."""
    return any(
        "prefetch" in (value if name.lower().endswith("purpose") else name.lower())
        for name, value in headers.items()
    )


def answer_to_request(response: Response) -> dict[str, Any]:
    return _answer(response.status, _without(response, media.TRANSFER_HEADERS), response.body.data)


def answer_to_page(response: Response) -> dict[str, Any]:
    content_type, data = response.body.content_type, response.body.data
    encoding = outgoing_encoding(encoding_of(content_type, data), data)
    if encoding == "utf-8":  # whatever its label says
        content_type = f"{media.media_type(content_type)}; charset=utf-8"
    ours = [("Content-Type", content_type or "text/html"), ("Content-Security-Policy", POLICY)]
    return _answer(200, [*_without(response, media.TRANSFER_HEADERS + _OF_THE_PAGE), *ours], data)


def _without(response: Response, names: tuple[str, ...]) -> list[tuple[str, str]]:
    return [(name, value) for name, value in response.headers if name.lower() not in names]


def _answer(status: int, headers: Iterable[tuple[str, str]], body: bytes) -> dict[str, Any]:
    """As `Fetch.fulfillRequest` takes it. In binary form, a value need not be UTF-8."""
    lines = (f"{name}: {value}" for name, value in headers if _NAME.fullmatch(name))
    block = "\0".join(re.sub("[\0\r\n]", " ", line) for line in lines)
    return {
        "responseCode": status,
        "responsePhrase": "OK",  # Chromium wants one for a status that it does not know
        "binaryResponseHeaders": b64encode(block.encode(errors="surrogateescape")).decode(),
        "body": b64encode(body).decode(),
    }
