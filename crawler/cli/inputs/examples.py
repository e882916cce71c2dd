"""Example pages, from what follows `--like` and `--unlike`."""

import re
from html import escape
from pathlib import Path

from crawler.document import media
from crawler.document.parsers import parse
from crawler.errors import InputError
from crawler.lists.files import MaxEntries
from crawler.lists.reading import report
from crawler.lists.seeds import read_seeds
from crawler.lists.text import read_bytes
from crawler.spec.goal import MAX_EXAMPLES
from crawler.text.encoding import decode

_HOST_FIRST = re.compile(r"(localhost|[\w-]+(\.[\w-]+)+)(:\d+)?(/|$)")
_TAG = re.compile(r"(?i)<(!doctype html|html|head|title|body|h1|div|p)[\s>]")
_WORKBOOK_ENDINGS = (".xlsx", ".xlsm", ".xls", ".ods")
_LIST_ENDINGS = (".txt", ".csv", ".tsv", ".json", ".jsonl", *_WORKBOOK_ENDINGS)


def read_examples(given: list[str]) -> list[dict[str, str]]:
    """Return the examples in URLs, saved pages, folders of pages and files that list URLs."""
    return [example for each in given for example in _examples(each)]


def _examples(given: str) -> list[dict[str, str]]:
    path = Path(given)
    if "://" in given or (_starts_with_host(given) and not path.exists()):
        return [{"url": given}]
    if not given:
        raise InputError("an example is a URL, a file or a folder, and cannot be empty")
    if path.is_dir():
        pages = [{"html": html} for html in _pages_in(path)]
        if not pages:
            raise InputError(f"{path}: this folder has no HTML pages, PDFs or Word files")
        return pages
    if media.of_name(path.name) in media.DOCUMENT_TYPES:
        return [{"html": _converted(path)}]
    if path.suffix.lower() not in _WORKBOOK_ENDINGS and (html := _html(path)):
        return [{"html": html}]
    if path.suffix.lower() not in ("", *_LIST_ENDINGS):
        raise InputError(f"{path}: this is neither an HTML page nor a list of URLs")
    listed = read_seeds(path, limit=MaxEntries(MAX_EXAMPLES, "a goal's examples"))
    report(path, listed.reading, listed.skipped_seeds)
    return [{"url": url} for url in listed.seeds]


def _starts_with_host(given: str) -> bool:
    """Say whether a text starts like `example.org/a.html`. `a.html` is a file, even if missing."""
    is_file_name = "/" not in given and given.lower().endswith((".html", ".htm", *_LIST_ENDINGS))
    return _HOST_FIRST.match(given) is not None and not is_file_name


def _pages_in(folder: Path) -> list[str]:
    """Return the HTML of the pages in a folder, or of its documents if it has no pages."""
    # A browser saves a page's frames and advertisements in `NAME_files`.
    pages, documents = [], []
    for path in sorted(folder.rglob("*")):
        *parents, name = path.relative_to(folder).parts
        is_aside = name[0] == "." or any(p[0] == "." or p.endswith("_files") for p in parents)
        if is_aside or not path.is_file():
            continue
        if media.of_name(name) in media.DOCUMENT_TYPES:
            documents.append(path)
        elif media.of_name(name) in (None, *media.HTML_TYPES) and (html := _html(path)):
            pages.append(html)
    # Beside pages, such files are their attachments.
    return pages or list(map(_converted, documents))


def _converted(path: Path) -> str:
    """Return a PDF or a Word file as HTML."""
    document = parse("http://localhost/", media.of_name(path.name) or "", read_bytes(path))
    if document.unread:
        raise InputError(f"{path}: {document.unread}")
    return f"<title>{escape(document.title)}</title>{document.converted}"


def _html(path: Path) -> str | None:
    """Return a file's text if it is an HTML page."""
    text = decode("", read_bytes(path))
    is_page = media.of_name(path.name) in media.HTML_TYPES or _TAG.search(
        text, 0, media.SNIFF_BYTES
    )
    return text if is_page and text.strip() else None
