"""The folder that a crawl's goals are saved in."""

import filecmp
import hashlib
import os
import re
import secrets
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from itertools import count
from pathlib import Path

from pathvalidate import sanitize_filename

from crawler.document import media
from crawler.errors import InputError, SaveError

MAX_STEM_BYTES = 120


def prepare(path: str | os.PathLike[str]) -> Path:
    """Create the folder, and prove that it can be written to."""
    folder = Path(path).expanduser().absolute()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        why = "it is not a folder" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"cannot save in {path}: {why}") from None
    return folder


class Folder:
    """The folder of a crawl's goals, in which no file is ever overwritten.

    A download is a hidden part until it counts as a goal.
    """

    def __init__(self, path: Path, crawl_id: str) -> None:
        self._path = path
        self._prefix = f".forager-{crawl_id}-"
        self.taken: set[str] = set()
        """The files of the crawl's goals so far."""

    def new_part(self) -> Path:
        return self._path / f"{self._prefix}{secrets.token_hex(8)}.part"

    def keep(self, part: str, name: str, media_type: str, url: str) -> str:
        """Move a part to a name of its own, and return the path.

        A file with the same bytes, left by an earlier crawl or by a crash, is taken for it.
        """
        paths = (self._path / each for each in _names(name, media_type, url))
        try:
            path = next(p for p in paths if str(p) not in self.taken and _reserve(p, Path(part)))
            Path(part).replace(path)
        except OSError as error:
            raise SaveError(self._path, error) from None
        self.taken.add(str(path))
        return str(path)

    def sweep(self) -> None:
        """Remove the parts of pages that were in flight when the crawl ended."""
        for part in self._path.glob(f"{self._prefix}*"):
            with suppress(OSError):
                part.unlink()


def _names(name: str, media_type: str, url: str) -> Iterator[str]:
    """Yield the names that a file may take, the best first."""
    # The ending is always that of the media type, so a PDF cannot arrive as `run.exe`.
    last = name.replace("\\", "/").rpartition("/")[2]
    stem = "".join(filter(str.isprintable, last))
    ending = media.ending(media_type) or ".bin"
    if media.of_name(stem) == media_type or (ending == ".bin" and _is_unlisted(stem)):
        stem, _, own = stem.rpartition(".")
        ending = f".{own}"
    stem = sanitize_filename(stem, "_", max_len=MAX_STEM_BYTES, fs_encoding="utf-8")
    stem = stem.lstrip(". -~") or "index"
    yield stem + ending
    stem += f"-{hashlib.sha256(url.encode()).hexdigest()[:8]}"
    yield stem + ending
    yield from (f"{stem}-{number}{ending}" for number in count(2))


def _is_unlisted(name: str) -> bool:
    """Say whether a name's ending stands for no type that we know, as `.mol` does."""
    return re.search(r"\.[A-Za-z0-9]{1,8}$", name) is not None and media.of_name(name) is None


def _reserve(path: Path, part: Path) -> bool:
    """Create an empty file, or say whether the one that exists has the part's bytes."""
    try:
        path.touch(exist_ok=False)
    except FileExistsError:
        return not path.is_symlink() and filecmp.cmp(path, part, shallow=False)
    return True
