"""What a cell holds: an address, a number, words, or a stand-in for nothing."""

import re
from functools import cache
from typing import TYPE_CHECKING, Literal

from crawler.errors import quoted
from crawler.spec.seeds import check_seed
from crawler.url import urls

if TYPE_CHECKING:
    from publicsuffixlist import PublicSuffixList

Kind = Literal["nothing", "link", "number", "words"]

_PLACEHOLDER = re.compile(
    r"(?i)[\W_]*|[(\[<]?(n ?[/.] ?[ad]|k\. ?a|t\.?b\.?[acd]|none|null|unknown|undefined"
    r"|not (available|applicable|found|known))[.)\]>]*|#(n/a|nv|[\w/]+[!?])|err:\d+"
)
# These could be someone's name, but they are no one's address.
_NO_ADDRESS = re.compile(
    r"(?i)na|nan|nil|no|x+|todo|pending|missing|closed|offline|coming soon|unbekannt"
    r"|(no|not|keine?|aucune?|sin) .*|keine?"
)
_LINK = re.compile(r"(?i)\w+:?//.*|www\W\S*|\S+@\S+|\S*\w\.[^\W\d_]{2,}([:/?#,;\s].*)?")
_NUMBER = re.compile(r"[\W\d]*\d[\W\d]*")
_HOST = re.compile(r"(?i)(?:https?:/*|//)?(\[[^\]]*\]|[^/:?#]{1,2000})(:\d)?")
_IPV4 = re.compile(r"\d+(\.\d+){3}")
_PRIVATE_ENDINGS = (".test", ".example", ".localhost", ".local", ".internal")


def is_placeholder(cell: str) -> bool:
    """Say whether a cell is empty, or holds what people and spreadsheets write for nothing."""
    return _PLACEHOLDER.fullmatch(cell) is not None


def says_no_address(cell: str) -> bool:
    return is_placeholder(cell) or _NO_ADDRESS.fullmatch(cell) is not None


def kind_of(cell: str) -> Kind:
    """Sort a cell by its looks. A link is any address, even a mistyped one or an email address."""
    start = cell[:200]
    if is_placeholder(start):
        return "nothing"
    if _LINK.fullmatch(start) or has_host(start):
        return "link"
    return "number" if _NUMBER.fullmatch(start) else "words"


def address_in(cell: str) -> str:
    """Give the canonical URL that a cell holds, or raise a ValueError that says why it has none.

    This is stricter than for a seed that is typed, because a URL parser takes `n/a`, `TBD` and
    `1.5` for hosts.
    """
    if not cell:
        raise ValueError("this row has no address")
    if not has_host(cell):
        if kind_of(cell) == "link":
            check_seed(cell)  # it knows what a slip was meant to be
        raise ValueError(f"{quoted(cell)} is not a web address")
    return check_seed(cell)


def has_host(cell: str) -> bool:
    """Say whether a cell starts with an IP address, or a name that has a dot, port or scheme."""
    parts = _HOST.match(cell)
    if parts is None:
        return False
    host = parts[1].rstrip(".")
    if host.startswith("[") or _IPV4.fullmatch(host) or host.lower() == "localhost":
        return True
    ending = host.rpartition(".")[2]
    if len(ending) < 2 or not ending[0].isalpha() or " " in host:
        return False
    if urls.has_scheme(cell):
        return not says_no_address(cell[parts.start(1) :].rstrip("/"))
    return "." in host or bool(parts[2])


def is_surely_address(cell: str, url: str) -> bool:
    """Tell `acme.com` from `ada.byron` and `Node.js`, which could be hosts on someone's network."""
    name = urls.hostname(url).rstrip(".")
    if urls.has_scheme(cell) or name != urls.host(url) or urls.is_address(name):
        return True
    return f".{name}".endswith(_PRIVATE_ENDINGS) or bool(_known_suffixes().publicsuffix(name))


@cache
def _known_suffixes() -> "PublicSuffixList":
    from publicsuffixlist import PublicSuffixList  # late: full URLs have no need of it

    return PublicSuffixList(accept_unknown=False)
