"""One cookie, from a Set-Cookie header (RFC 6265) or from a line of a Netscape cookie file."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from crawler.url import urls

MAX_BYTES = 4096
"""The most bytes of a cookie's name and value together."""

_CONTROL = re.compile(r"[\x00-\x08\x0a-\x1f\x7f]")
_LINE = re.compile(
    r"""(?ix) (?P<hidden>\#HttpOnly_)? (?P<domain>\S+) \t (?P<shared>true|false)
    \t (?P<path>/[^\t]*) \t (?P<secure>true|false) \t (?P<expiry>-?\d+(?:\.\d+)?(?:e\+?\d+)?|)
    \t (?P<name>[^\t=;]*) (?: \t (?P<value>[^\t]*) )?"""
)


class Cookie(NamedTuple):
    """A name and a value, exactly as they were given, and where they are to be sent."""

    name: str
    value: str
    domain: str
    has_subdomains: bool
    path: str
    is_secure: bool
    expiry: float
    is_http_only: bool
    """Whether it is hidden from scripts."""

    @property
    def pair(self) -> str:
        return f"{self.name}={self.value}" if self.name else self.value

    def is_for_host(self, host: str) -> bool:
        return host == self.domain or (self.has_subdomains and host.endswith(f".{self.domain}"))

    def is_for_path(self, path: str) -> bool:
        return path == self.path or path.startswith(self.path.removesuffix("/") + "/")


def from_header(header: str, url: str, now: float) -> Cookie | None:
    """Read a Set-Cookie header, or return None if a browser would refuse it from `url`."""
    pair, *rest = header.split(";")
    name, value = _sides(pair) if "=" in pair else ("", pair.strip(" \t"))
    if _CONTROL.search(pair) or not 0 < len(name) + len(value) <= MAX_BYTES:
        return None
    said = {key.lower(): text for key, text in map(_sides, rest)}
    host, path = urls.hostname(url), said.get("path", "").strip('"')
    domain = said.get("domain", "").removeprefix(".").lower() or host
    # A public suffix would share it with other owners' sites.
    if not f".{host}".endswith(f".{domain}") or len(domain) < len(urls.domain(host)):
        return None
    # A development server sets such cookies over plain http, and browsers return them.
    is_local = url.startswith("http:") and urls.is_loopback(host)
    return Cookie(
        name,
        value,
        domain,
        has_subdomains=bool(said.get("domain")),
        path=path if path.startswith("/") else urls.path(url).rpartition("/")[0] or "/",
        is_secure="secure" in said and not is_local,
        expiry=_expiry(said, now),
        is_http_only="httponly" in said,
    )


class Line(NamedTuple):
    """A line of a cookie file that is neither blank nor a comment."""

    number: int
    text: str
    domain: str
    """The domain in the first cell, which even a broken line may have."""
    cookie: Cookie | None
    """The line's cookie, or None if the line is broken."""

    @property
    def fault(self) -> str | None:
        """Say why the line's cookie cannot be sent, in words that never quote it."""
        if self.cookie is None:
            return (
                f"line {self.number} is not a cookie in the Netscape format, which has a domain, "
                "TRUE or FALSE, a path, TRUE or FALSE, an expiry, a name and a value between tabs"
            )
        if ";" in self.cookie.value:
            return f"line {self.number} has a ; in its value, which would start another cookie"
        return None


def lines_of(text: str) -> Iterator[Line]:
    """Read each line of a cookie file by itself, so that a broken one spoils no other."""
    # MozillaCookieJar refuses a file without its heading, with pasted spaces or with one odd line,
    # and its error quotes the secret.
    for number, line in enumerate(re.split(r"\r\n|\r|\n", text), 1):
        bare = line.removeprefix("\ufeff").strip()  # files that were joined have a mark each
        if not bare or re.match(r"(?i)#(?!HttpOnly_)", bare):
            continue
        # Tabs often become spaces when a file is pasted.
        cells = bare.split("\t") if "\t" in bare else bare.split(maxsplit=6)
        fields = _LINE.fullmatch("\t".join(map(str.strip, cells)))
        domain = _domain(bare.split(maxsplit=1)[0])
        if fields is None or _CONTROL.search(line):
            yield Line(number, bare, domain, None)
        else:
            yield Line(number, bare, domain, _of_fields(fields, domain))


def check_file(text: str) -> None:
    """Raise a ValueError if the text is no cookie file at all."""
    if any(line.cookie for line in lines_of(text)):
        return
    first = next(lines_of(text), None)
    if first is None:
        raise ValueError("it holds no cookie")
    if first.text.startswith(("[", "{")):
        raise ValueError("this is JSON; export the cookies in the Netscape format")
    raise ValueError(first.fault)


def from_file(text: str) -> list[Cookie]:
    """Give those cookies of a file that can be sent."""
    return [line.cookie for line in lines_of(text) if line.cookie and not line.fault]


def _domain(cell: str) -> str:
    name = re.sub(r"(?i)^(#HttpOnly_)?\.?|:\d+$", "", cell)
    url = urls.resolve(f"//{name}/", "http://localhost/")
    return urls.hostname(url) if url else name


def _of_fields(fields: re.Match[str], domain: str) -> Cookie:
    seconds = float(fields["expiry"] or 0)
    return Cookie(
        fields["name"],
        fields["value"] or "",
        domain,
        has_subdomains=fields["shared"].upper() == "TRUE" or fields["domain"].startswith("."),
        path=fields["path"],
        is_secure=fields["secure"].upper() == "TRUE",
        # Exporters write 0, -1 or nothing for a cookie that lasts as long as the browser runs.
        expiry=seconds if seconds > 0 else math.inf,
        is_http_only=bool(fields["hidden"]),
    )


def _sides(pair: str) -> tuple[str, str]:
    name, _, value = pair.partition("=")
    return name.strip(" \t"), value.strip(" \t")


def _expiry(said: dict[str, str], now: float) -> float:
    if re.fullmatch(r"-?[0-9]+", age := said.get("max-age", "")):
        return now + float(age)
    if not (date := said.get("expires", "")[:100]):
        return math.inf
    from http.cookiejar import http2time  # type: ignore[attr-defined]  # late: it is slow to load

    try:
        moment: float | None = http2time(date)
    except ValueError:
        moment = None
    if moment is None:  # the library knows no year before 1970
        return -math.inf if re.search(r"\b(19|16|00)\d\d\b", date) else math.inf
    return moment
