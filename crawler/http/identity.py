"""Who a crawl says that it is: its user agent, the user's headers, and its cookies."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Self

from crawler.http.cookies import Cookies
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

    def headers_for(self, url: str) -> dict[str, str]:
        headers = dict(self.headers) if self.headers and self.gets_headers(url) else {}
        if cookie := self.cookies.header(url, headers.get("Cookie", "")):
            headers["Cookie"] = cookie
        return headers
