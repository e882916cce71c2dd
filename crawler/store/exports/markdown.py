"""A Markdown file with front matter for each goal: in a folder, or in a zip file."""

import hashlib
import io
import json
import re
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, count
from pathlib import Path
from typing import NamedTuple

from pathvalidate import sanitize_filename

from crawler.errors import InputError, SaveError
from crawler.records import Page, PageContent
from crawler.store.exports.files import write_whole
from crawler.store.exports.source import ExportSource
from crawler.store.folder import MAX_STEM_BYTES
from crawler.url import urls

_ENDING = re.compile(r"(?i)(/(index|default))?\.([sx]?html?|php|aspx?|jsp|pdf|docx|txt|md)$")


class _File(NamedTuple):
    """A page as Markdown."""

    page: Page
    data: bytes


def check(source: ExportSource) -> None:
    """Raise an InputError if the crawl has kept nothing to make Markdown from."""
    crawl = source.results.crawl
    if crawl.spec.keep_bodies == "none" and "markdown" not in crawl.spec.content:
        raise InputError(
            f"crawl {crawl.id} has kept no bodies to make Markdown from: "
            "crawl with --content markdown, or without --keep-bodies none"
        )


def write_zip(source: ExportSource) -> Iterator[bytes]:
    check(source)
    return _zipped(_files(source))


def write_folder(source: ExportSource, folder: Path) -> int:
    """Write the files and return their number. Only an export of the same URL is replaced."""
    taken: set[str] = set()
    try:
        for page, data in _files(source):
            name = _free_name(page, taken, partial(_is_ours, folder, data))
            write_whole(folder / name, [data])
    except OSError as error:
        raise SaveError(folder, error) from None
    return len(taken)


class _Pipe(io.BytesIO):
    """A buffer in which a zip file cannot go back, so that what is written can be sent on."""

    def seek(self, *_: int) -> int:
        raise OSError

    def tell(self) -> int:
        raise OSError

    def take(self) -> bytes:
        data = self.getvalue()
        super().seek(0)
        self.truncate(0)
        return data


def _zipped(files: Iterator[_File]) -> Iterator[bytes]:
    pipe = _Pipe()
    taken: set[str] = set()
    with zipfile.ZipFile(pipe, "w") as archive:
        for page, data in files:
            entry = zipfile.ZipInfo(_free_name(page, taken), page.fetched_at.timetuple()[:6])
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
            yield pipe.take()
    yield pipe.take()


def _files(source: ExportSource) -> Iterator[_File]:
    for page in source.pages():
        content = source.content(page.page_number, page.final_url, ["markdown"])
        if page.is_goal or content.markdown is not None:
            text = f"---\n{_front_matter(page, content)}---\n\n{content.markdown or ''}\n"
            yield _File(page, text.encode())


def _front_matter(page: Page, content: PageContent) -> str:
    """Return the lines of the front matter. Each value is JSON, which YAML reads as the same."""
    values = {
        "url": page.final_url,
        "title": page.title,
        "score": page.score,
        **page.model_dump(mode="json", include={"page_number", "fetched_at"}),
        **content.metadata.model_dump(exclude={"json_ld"}),
        "fields": content.fields or None,
        "records": content.records,
        "note": page.detail,
    }
    return "".join(f"{key}: {_json(each)}\n" for key, each in values.items() if each is not None)


def _json(value: object) -> str:
    """Write a value as JSON that is also YAML."""
    # YAML refuses some characters that are not printable, and takes others for a line's end.
    written = json.dumps(value, ensure_ascii=False)
    return re.sub("[\u2028\u2029\ufeff\ufffe\uffff]", lambda m: f"\\u{ord(m[0]):04x}", written)


def _free_name(page: Page, taken: set[str], is_free: Callable[[str], bool] = bool) -> str:
    """Name a file after the page's URL, and add the name to `taken`."""
    # `taken` has small letters, as some file systems compare names.
    path, _, query = urls.words(page.final_url).partition("?")
    words = re.findall(r"[\w.+]+", f"{_ENDING.sub('', '/' + path)} {query}")
    stem = "-".join(words).strip("._-+") or "index"
    stem = sanitize_filename(stem, "_", max_len=MAX_STEM_BYTES, fs_encoding="utf-8")
    unique = f"{stem}-{hashlib.sha256(page.final_url.encode()).hexdigest()[:8]}"
    stems = chain([stem, unique], (f"{unique}-{number}" for number in count(2)))
    names = (f"{each}.md" for each in stems)
    name = next(each for each in names if each.casefold() not in taken and is_free(each))
    taken.add(name.casefold())
    return name


def _is_ours(folder: Path, data: bytes, name: str) -> bool:
    """Say whether there is nothing of that name, or a file that starts with the same URL."""
    path = folder / name
    if path.is_symlink() or not path.is_file():
        return not (path.is_symlink() or path.exists())
    start = data[: data.index(b"\ntitle: ") + 1]
    with path.open("rb") as file:
        return file.read(len(start)) == start
