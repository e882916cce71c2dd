"""URLs in one canonical form: WHATWG-normalised http(s), without credentials or a fragment.

A crawl that renders keeps a fragment that is a *hash route*, such as `#/guide`. It then counts as
the end of the URL's path.
"""

import ipaddress
import re
from functools import cache, lru_cache
from typing import TYPE_CHECKING
from urllib.parse import quote, unquote

import ada_url

from crawler.errors import quoted

if TYPE_CHECKING:
    from publicsuffixlist import PublicSuffixList

# A colon before digits starts a port ("localhost:8000"), so it does not end a scheme.
_SCHEME = re.compile(r"[a-zA-Z][a-zA-Z0-9+.-]*:(?!\d+(?:[/?#]|$))")
# The parser takes the user of "ada:secret@host" for a scheme.
_BARE_LOGIN = re.compile(r"(?i)(?!mailto:)[^:/\\?#]+:[^/\\?#]+@")
_NOT_ASCII = re.compile(r"[^\x00-\x7f]+")
_ROUTE = re.compile(r"#(?:!?/|!(?=\w))[^#]+")


def resolve(
    reference: str, base: str, encoding: str = "utf-8", *, routes: bool = False
) -> str | None:
    """Return the canonical URL that `reference` names on the page `base`, if it can be crawled.

    Browsers write a query in the page's own encoding, and old servers expect it.
    """
    if not reference.isascii() and not encoding.startswith("utf"):
        path, mark, query = reference.partition("?")
        reference = path + mark + _NOT_ASCII.sub(lambda run: _escaped(run[0], encoding), query)
    try:
        url = _without_section(ada_url.join_url(base, reference), routes=routes)
    except ValueError:
        return None
    if not url.startswith(("http://", "https://")):
        return None
    scheme, _, authority, rest = url.split("/", 3)
    return f"{scheme}//{authority.rpartition('@')[2]}/{rest}"


def absolute(reference: str, base: str) -> str | None:
    """Return what `reference` names, for a reader: of any scheme, and with its fragment."""
    try:
        return ada_url.join_url(base, reference)
    except ValueError:
        return None


def route(reference: str) -> str:
    """Return the hash route of a reference, such as `#/guide` for `app#/guide#part`.

    It is empty for `#part`, and for `#/`, which is the app itself.
    """
    found = _ROUTE.match(reference, max(reference.find("#"), 0))
    return found[0] if found else ""


def without_route(url: str) -> str:
    """Return what is requested for a canonical URL."""
    return url.partition("#")[0]


def _without_section(url: str, *, routes: bool) -> str:
    return url.partition("#")[0] + (route(url) if routes else "")


def _escaped(text: str, encoding: str) -> str:
    return quote(text.encode(encoding, "xmlcharrefreplace"), safe="")


def has_scheme(typed: str) -> bool:
    return _SCHEME.match(typed.strip()) is not None


def from_typed(typed: str, *, routes: bool = False) -> str:
    """Return the canonical URL that a person means by `typed`, or raise a ValueError with why not.

    Without a scheme, a public name gets https; an address, a bare name or an odd port gets http.
    """
    text = typed.strip()
    guessed = not has_scheme(text)
    try:
        parsed = ada_url.URL(f"http://{text.removeprefix('//')}" if guessed else text)
    except ValueError:
        parsed = None
    if parsed is None or (guessed and re.match(r"\.|/(?!/)", text)):
        raise ValueError(f"{quoted(typed)} is not a valid URL")
    if parsed.username or parsed.password or _BARE_LOGIN.match(text):
        raise ValueError("a URL cannot hold a user or password; send an Authorization header")
    if parsed.protocol not in ("http:", "https:"):
        raise ValueError(f"{quoted(typed)} is not an http or https URL")
    name = parsed.hostname
    if not is_address(name) and not re.fullmatch(r"([\w-]{1,63}\.)*[\w-]{1,63}\.?", name):
        raise ValueError(f"{quoted(typed)} does not have a valid host name")
    public = "." in name and not is_address(name) and not parsed.port
    if guessed and (parsed.port == "443" or (public and not re.match(r"[^/]*:80\b", text))):
        parsed.protocol = "https:"
    return _without_section(parsed.href, routes=routes)


def host(url: str) -> str:
    """Return the host of a canonical URL, with its port unless that is the scheme's default."""
    return url.split("/", 3)[2]


def hostname(url: str) -> str:
    """Return the host of a canonical URL, without its port."""
    return re.sub(r":\d+$", "", host(url))


def site(url: str) -> str:
    """Return the host of a canonical URL, without `www.`."""
    return host(url).removeprefix("www.")


@lru_cache(maxsize=20_000)
def domain(name: str) -> str:
    """Return the registrable domain of a host name."""
    # The list would take 10.0.0.1 and 192.168.0.1 for two hosts of the domain "0.1".
    return name if is_address(name) else _public_suffixes().privatesuffix(name) or name


@cache
def _public_suffixes() -> "PublicSuffixList":
    from publicsuffixlist import PublicSuffixList  # late: a parser process has no use for it

    return PublicSuffixList()


def origin(url: str) -> str:
    return url[: url.index("/", len("https://"))]


def path(url: str) -> str:
    """Return the path of a canonical URL, without its query."""
    return "/" + url.split("/", 3)[3].partition("?")[0]


def words(url: str) -> str:
    """Return what follows the host of a canonical URL, as a person would read it."""
    return unquote(url.split("/", 3)[3])


def slug(url: str) -> str:
    """Return what a URL calls its page: `ada` for `/staff/ada.html` and `/ada/index.html`."""
    return steps(url)[-1]


def steps(url: str) -> list[str]:
    """Return the folders of a canonical URL's path, and then its slug."""
    bare = re.sub(r"(?i)(/(index|default))?\.([sx]?html?|php|aspx?|jsp)$", "", path(url))
    return list(map(unquote, bare.strip("/").split("/")))


def is_loopback(name: str) -> bool:
    """Say whether a host name stands for this machine wherever it is used."""
    if is_address(name):
        return ipaddress.ip_address(name.strip("[]")).is_loopback
    return name.rstrip(".").rpartition(".")[2] == "localhost"


def is_address(name: str) -> bool:
    """Say whether a host name is an IP literal."""
    if not (name[-1:].isdigit() or ":" in name):  # the library is slow to say no
        return False
    try:
        ipaddress.ip_address(name.strip("[]"))
    except ValueError:
        return False
    return True
