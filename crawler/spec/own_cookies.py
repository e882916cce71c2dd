"""Which cookies of a user's file belong to a crawl. The file is often a whole browser's."""

import time

from pydantic import SecretStr

from crawler.errors import Fault, InputError
from crawler.spec import cookie
from crawler.spec.crawl import CrawlSpec
from crawler.url import urls


def with_own_cookies(spec: CrawlSpec, *more_urls: str) -> CrawlSpec:
    """Give the spec without the cookies that it would never send."""
    if spec.cookies is None:
        return spec
    lines, now = _own_lines(spec, more_urls), time.time()
    # If all have expired they stay, so that the summary can say that the login has ended.
    live = [line for line in lines if line.cookie and line.cookie.expiry > now] or lines
    text = "\n".join(line.text for line in live if not line.fault)
    return spec.model_copy(update={"cookies": SecretStr(text) if text else None})


def check_own_cookies(spec: CrawlSpec, *more_urls: str) -> None:
    """Raise an InputError if a line for one of the spec's own sites is broken."""
    for line in _own_lines(spec, more_urls):
        if line.fault:
            raise InputError.in_fields(Fault("cookies", line.fault))


def _own_lines(spec: CrawlSpec, more_urls: tuple[str, ...]) -> list[cookie.Line]:
    """Find the lines for the sites that the user has named.

    The scope `web` adds none, or any page could lead the crawl into any of the user's accounts.
    """
    if spec.cookies is None:
        return []
    hosts = {urls.hostname(f"http://{host}/").removeprefix("www.") for host in spec.scope.hosts}
    hosts |= {f"www.{host}" for host in hosts}
    given = [*spec.given_urls, *more_urls]
    given_domains = {urls.domain(urls.hostname(url)) for url in given}
    host_domains = set(map(urls.domain, hosts))

    def is_own(line: cookie.Line) -> bool:
        domain = urls.domain(line.domain)
        # A URL that is given may redirect to any host of its domain, and a script may ask any.
        if domain in given_domains or (spec.renders and domain in host_domains):
            return True
        if line.cookie is None:
            return line.domain in hosts
        return domain in host_domains and any(map(line.cookie.is_for_host, hosts))

    return list(filter(is_own, cookie.lines_of(spec.cookies.get_secret_value())))
