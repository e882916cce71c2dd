from contextlib import aclosing

import pytest

from crawler import Settings
from crawler.http.client import HttpTransport
from crawler.http.guard import Guard
from crawler.http.messages import BodyPolicy, Request
from crawler.http.redirects import get_following
from tests.support.site import redirect


@pytest.mark.parametrize(
    ("most", "forbidden", "asked", "body"),
    [
        (2, None, ["/a", "/b", "/c"], b"end"),
        (1, None, ["/a", "/b"], b""),
        (0, None, ["/a"], b""),
        (9, "/c", ["/a", "/b"], b""),
    ],
)
async def test_redirects_are_followed_as_far_as_allowed(serve, most, forbidden, asked, body):
    site = serve({"/a": redirect("/b"), "/b": redirect("/c"), "/c": "end"})
    request = Request(site.url + "/a", BodyPolicy.up_to(100))
    async with aclosing(HttpTransport(Settings(), Guard(trusted_names={"127.0.0.1"}))) as transport:
        response = await get_following(
            transport.send, request, most=most, allows=lambda url: url != f"{site.url}{forbidden}"
        )
    assert (site.log, response.url, response.body.data) == (asked, site.url + asked[-1], body)
