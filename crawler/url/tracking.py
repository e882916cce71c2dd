"""The parts of a URL that say who is asking, and not what is asked for.

A parameter is dropped for its name only if a tracker or a web framework has coined that name. One
such as `sessionId` may as well select a conference's talk, so the site must show what it is for.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable

from crawler.url import urls

LEAST_PATHS = 3
LEAST_SHARE = 0.8
"""The share of a page's links into which a site that keeps a session in its URLs writes it."""

_TRACKER = (
    r"utm_(?:source|medium|campaign|term|content|id|name|reader|referrer|source_platform"
    r"|creative_format|marketing_tactic)|(?:g|fb|d|y|ms|tw|tt)clid|msclkid|[gw]braid|gad_source"
    r"|srsltid|igshid|mc_[ce]id|_ga|_gl|_hsenc|_hsmi|mkt_tok|pk_(?:campaign|kwd)"
    r"|mtm_(?:campaign|keyword|kwd|source|medium|content|cid|group|placement)"
)
_SESSION = r"phpsessid|jsessionid|aspsessionid[a-z]{8}|oscsid|zenid"
_NOISE = re.compile(rf"(?i)(?:{_TRACKER}|{_SESSION})(?:=.*)?")
_IN_PATH = re.compile(r"(?i);(?:jsessionid|phpsessid)=[^/;]*")
_MAYBE_SESSION = re.compile(
    r"(?i)(?<=[?&])(?:(?:s|sid|sess(?:ion)?(?:[_-]?id)?)=(?=[\w-]*\d)[\w-]{16,}"
    r"|cf(?:id|token)=[\w-]+)(?=[&#]|$)"
)


def untracked(url: str) -> str:
    """Take the trackers and the frameworks' sessions off a canonical URL, and leave all else."""
    if "#" in url:
        return "#".join(map(untracked, url.split("#")))
    path, mark, query = url.partition("?")
    if ";" in path:
        path = _IN_PATH.sub("", path)
    if not query:
        return path + mark
    kept = "&".join(pair for pair in query.split("&") if not _NOISE.fullmatch(pair))
    return f"{path}?{kept}" if kept else path


def sessions_in(page: str, links: Collection[str], set_cookies: Iterable[str]) -> set[str]:
    """Find the `name=value` pairs in a page's links that it shows to be the visitor's session.

    Such a value is that of a cookie which came with the page, or is on nearly all its own links.
    """
    carriers: defaultdict[str, list[str]] = defaultdict(list)
    for link in links:
        if "?" in link:
            for pair in _MAYBE_SESSION.findall(link):
                carriers[pair].append(link)
    if not carriers:
        return set()
    cookies = {header.partition(";")[0].partition("=")[2].strip(' "') for header in set_cookies}
    own_links = Counter(map(urls.site, links))[urls.site(page)]

    def is_session(pair: str) -> bool:
        if pair.partition("=")[2] in cookies:
            return True
        paths = set(map(urls.path, carriers[pair]))
        return len(paths) >= LEAST_PATHS and len(carriers[pair]) >= LEAST_SHARE * own_links

    # What is in the page's own address may be what has selected the page.
    return {pair for pair in carriers if pair not in page and is_session(pair)}


def without_parameters(url: str, pairs: Collection[str]) -> str:
    address, mark, route = url.partition("#")
    path, _, query = address.partition("?")
    given = query.split("&")
    kept = [pair for pair in given if pair not in pairs]
    if len(kept) == len(given):
        return url
    return (f"{path}?{'&'.join(kept)}" if kept else path) + mark + route


def name_after_redirect(source: str, target: str) -> str:
    """Give the URL under which a redirect's target is known.

    A site that sends a URL to itself with a session added has shown that the two are one page.
    """
    target = untracked(target)
    bare = without_parameters(target, _MAYBE_SESSION.findall(target))
    return bare if bare == source else target
