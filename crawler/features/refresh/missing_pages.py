"""Asking a site what it shows for a page that it does not have."""

import asyncio
import secrets
from collections.abc import Awaitable, Callable

from cachetools import LRUCache

from crawler.document.sketch import KEPT_SHARE, are_nearly_the_same, shared_share
from crawler.engine.visit import Visit
from crawler.errors import InternalError
from crawler.features.refresh.known_page import KnownPage
from crawler.features.refresh.reader import Version
from crawler.http.failure import FetchError
from crawler.url import urls

MAX_FOLDERS = 1000

Read = Callable[[str], Awaitable[Visit | None]]


class MissingPages:
    """The sites' "not found" pages.

    One is requested only when a goal has lost its content, or it would cost each host a request.
    """

    def __init__(self) -> None:
        self._samples: LRUCache[str, Visit | None] = LRUCache(MAX_FOLDERS)
        self._locks: LRUCache[str, asyncio.Lock] = LRUCache(MAX_FOLDERS)

    async def check(self, visit: Visit, known: KnownPage | None, read: Read) -> Visit:
        """Mark a visit whose page is what the site gives for an address that was made up."""
        if not (known and _is_suspect(visit, known)):
            return visit
        # Not beside the page itself, since many sites ignore what follows an id.
        steps = urls.path(visit.final_url).strip("/").split("/")
        folder = urls.origin(visit.final_url) + (f"/{steps[0]}/" if len(steps) > 1 else "/")
        async with self._locks.setdefault(folder, asyncio.Lock()):
            if folder not in self._samples:
                self._samples[folder] = await _sample(folder, read)
            sample = self._samples[folder]
        is_alike = sample is not None and (
            sample.outline == visit.outline
            or (sample.title == visit.title and are_nearly_the_same(sample.sketch, visit.sketch))
        )
        return visit.with_part(visit.part(Version).replace(is_like_a_missing_page=is_alike))


def _is_suspect(visit: Visit, known: KnownPage) -> bool:
    """Say whether a goal has lost so much of its content that it may be missing."""
    if not (visit.is_goal and known.sketch and visit.outline) or visit.part(Version).notice:
        return False
    if urls.path(visit.final_url) == "/":  # many sites give their front page for any address
        return False
    kept = shared_share(known.sketch, visit.sketch)
    return not kept or (kept < KEPT_SHARE and visit.title != known.title)


async def _sample(folder: str, read: Read) -> Visit | None:
    try:
        sample = await read(f"{folder}no-such-page-{secrets.token_hex(6)}")
    except (FetchError, InternalError):
        return None
    # Only what it is compared by, since a visit holds its body and its links.
    return sample and Visit(
        url=sample.url, title=sample.title, outline=sample.outline, sketch=sample.sketch
    )
