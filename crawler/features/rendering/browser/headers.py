"""Headers and answers on their way between Chromium and our own client."""

import re
from base64 import b64encode
from collections.abc import Iterable, Mapping
from http.client import responses
from typing import Any

from crawler.document import media
from crawler.http.messages import Response
from crawler.text.encoding import encoding_of, outgoing_encoding

POLICY = (
    # No dialog, download or pop-up. A form's handlers run, but it is not sent.
    "sandbox allow-scripts allow-same-origin allow-forms allow-presentation allow-pointer-lock "
    "allow-orientation-lock; form-action 'none'; "
    # These would be refused anyway, but at a round trip each.
    "font-src data:; media-src 'none'; object-src 'none'"
)

_ONE_PIXEL = bytes.fromhex(
    "47494638396101000100800000000000ffffff21f90401000000002c00000000010001000002024401003b"
)
_CLOSED_ROOT = re.compile(rb"""(?i)(<template\s[^<>]{0,200}shadowrootmode\s*=\s*["']?)closed""")
_OURS_TO_SEND = re.compile(r"(?i)user-agent|accept-encoding|sec-ch-.*")
# The crawl has dealt with these, or has no use for them.
_OF_THE_PAGE = ("content-type", "content-disposition", "set-cookie", "refresh", "link")
_NAME = re.compile(r"[\w!#$%&'*+.^`|~-]+", re.ASCII)


def passed_on(headers: Mapping[str, str]) -> dict[str, str]:
    """Return a request's headers, less those that would say that we are somebody else."""
    return {name: value for name, value in headers.items() if not _OURS_TO_SEND.fullmatch(name)}


def is_prefetch(headers: Mapping[str, str]) -> bool:
    """Say whether a browser or a router has marked a request as a prefetch."""
    return any(
        "prefetch" in (value if name.lower().endswith("purpose") else name.lower())
        for name, value in headers.items()
    )


def answer_to_request(response: Response) -> dict[str, Any]:
    return _answer(response.status, _without(response, media.TRANSFER_HEADERS), response.body.data)


def answer_to_picture() -> dict[str, Any]:
    """Return a blank picture, so that a script which waits for one goes on."""
    headers = [("Content-Type", "image/gif"), ("Access-Control-Allow-Origin", "*")]
    return _answer(200, headers, _ONE_PIXEL)


def answer_to_page(response: Response) -> dict[str, Any]:
    content_type, data = response.body.content_type, response.body.data
    encoding = outgoing_encoding(encoding_of(content_type, data), data)
    if encoding == "utf-8":  # whatever its label says
        content_type = f"{media.media_type(content_type)}; charset=utf-8"
    data = _CLOSED_ROOT.sub(rb"\1open", data)
    ours = [("Content-Type", content_type or "text/html"), ("Content-Security-Policy", POLICY)]
    return _answer(200, [*_without(response, media.TRANSFER_HEADERS + _OF_THE_PAGE), *ours], data)


def _without(response: Response, names: tuple[str, ...]) -> list[tuple[str, str]]:
    return [(name, value) for name, value in response.headers if name.lower() not in names]


def _answer(status: int, headers: Iterable[tuple[str, str]], body: bytes) -> dict[str, Any]:
    """Return the parameters of `Fetch.fulfillRequest`."""
    # In binary form, a header's value need not be UTF-8.
    lines = (f"{name}: {value}" for name, value in headers if _NAME.fullmatch(name))
    block = "\0".join(re.sub("[\0\r\n]", " ", line) for line in lines)
    return {
        "responseCode": status,
        "responsePhrase": responses.get(status, "OK"),  # Chromium wants one in any case
        "binaryResponseHeaders": b64encode(block.encode(errors="surrogateescape")).decode(),
        "body": b64encode(body).decode(),
    }
