"""The slips in what people type or paste as a seed, each with what was probably meant.

They are looked for only in a new crawl, so that a stored one opens whatever its seeds are.
"""

import re

from crawler.errors import masked, quoted, shortened
from crawler.url import urls

_PLAIN = re.compile(r"https?://(?!http)[\w.:-]+(/[^\s,;*]*)?")
# None of these endings is a top-level domain.
_LIST_FILE = re.compile(r"(?i)[^/:]*\.(txt|[ct]sv|jsonl?|xls[xm]?|ods|list|lst)|[.~]{,2}/(?!/).*")
_PAGE_FILE = re.compile(r"(?i)[^/:]*\.(x?html?|php|aspx?|pdf|xml)")
_MENDED = [
    (re.compile(pattern), replacement)
    for pattern, replacement in [
        (r"^\[[^\[\]]*\]\((\S+)\)$", r"\1"),
        (r"^[<(\"'`\u2018\u201c«]+(\S+?)[>)\"'`\u2019\u201d»]+[,.;]?$", r"\1"),
        (r"(?i)^(?:view-source|site|url|feed):\s*(?=https?://|[\w-]+\.)", ""),
        (r"(?i)^(?:https?:?/+)+(?=https?:?/)", ""),
        (
            r"(?i)^(?:h+t+p+|t+p+|h+t{2}|hxxp)(s?)s*(?:[:;]+ ?|\.?(?=//)|(?=/\w+\.))/+ ?",
            r"http\1://",
        ),
        (r"(?i)^(https?://)?www,", r"\1www."),
    ]
]


def check_seed(typed: str) -> str:
    """Return a seed's canonical URL, or raise a ValueError that says what to type instead."""
    text = meant = typed.strip()
    if _PLAIN.fullmatch(text):
        return urls.from_typed(text)
    if len(text) <= 10_000:
        for pattern, replacement in _MENDED:
            meant = pattern.sub(replacement, meant)
    if meant != text and masked(meant) != meant:
        urls.from_typed(meant)  # which refuses the password that the slip would have hidden
    if meant != text and _url(meant) not in (None, _url(text)):
        raise ValueError(f"{quoted(text)} is not a URL; did you mean {quoted(meant)}?")
    if advice := _advice(text):
        raise ValueError(f"{quoted(text)} {advice}")
    return urls.from_typed(text)


def check_length(url: str, most: int) -> None:
    if len(url) > most:
        why = f"{len(url):,} characters in a URL are more than the {most:,}"
        raise ValueError(f"{why} of FORAGER_MAX_URL_LENGTH")


def _advice(text: str) -> str | None:
    if _PAGE_FILE.fullmatch(text):
        return "is a file, not a URL; give the address that a server has it under"
    if _LIST_FILE.fullmatch(text):
        return f"is a path, not a URL; for a list of seeds, use --seeds {shortened(text, 100)}"
    if re.match(r"(?i)(https?://)?\*\.", text):
        return "has a wildcard; give the domain, with --scope domain"
    if text.endswith(("/*", "/**")):
        return "has a wildcard; give the folder, with --scope prefix"
    if re.match(r"(?i)[^?#]*?(\s|[,;]\s*)https?://", text) or re.match(
        r"(?i)(https?://)?[\w-]+\.[\w.:-]+/?[,;\s]+[\w-]+\.\w", text
    ):
        return "is several URLs; give each as a seed of its own"
    if re.fullmatch(r"[\w.+-]+@[\w.-]+", text):
        return "is an email address, not a URL"
    return None


def _url(typed: str) -> str | None:
    try:
        return urls.from_typed(typed)
    except ValueError:
        return None
