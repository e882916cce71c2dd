"""Who a crawl says that it is: its user agent, the user's headers, and its cookies."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Self

from crawler.http.cookies import Cookies
from crawler.http.messages import Request
from crawler.settings import Settings
from crawler.spec import CrawlSpec


@dataclass(frozen=True)
class ClientIdentity:
    """The headers that tell one crawl's requests from anybody else's."""

    user_agent: str
    cookies: Cookies = field(default_factory=Cookies)
    headers: Mapping[str, str] = field(default_factory=dict)
    gets_headers: Callable[[str], bool] = lambda _url: False

    @classmethod
    def of(cls, spec: CrawlSpec, settings: Settings) -> Self:
        headers = {
            "Cookie" if name.lower() == "cookie" else name: value
            for name, value in spec.plain_headers().items()
        }
        cookies = Cookies(spec.plain_cookies())
        return cls(spec.user_agent or settings.user_agent, cookies, headers, spec.sends_headers_to)

    def headers_for(self, request: Request) -> dict[str, str]:
        """Return the user's headers and the cookies that go with a request."""
        # A page of another site cannot have the user's headers sent for it.
        url, page = request.url, request.page
        is_trusted = self.headers and all(map(self.gets_headers, {url, page or url}))
        headers = dict(self.headers) if is_trusted else {}
        if request.is_anonymous:
            return {name: value for name, value in headers.items() if name.lower() == "user-agent"}
        due = request.headers.get("Cookie", "") if page else self.cookies.header(url)
        if cookie := _joined(headers.get("Cookie", ""), due):
            headers["Cookie"] = cookie
        return headers


def _joined(typed: str, due: str) -> str:
    """Join the user's Cookie header and the site's cookies, which replace their namesakes."""
    if not (typed and due):
        return typed or due
    names = {pair.partition("=")[0].strip() for pair in due.split(";")}
    kept = [p.strip() for p in typed.split(";") if p.partition("=")[0].strip() not in names]
    return "; ".join(filter(None, [*kept, due]))
