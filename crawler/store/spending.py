"""Where a crawl's pages have gone, by folder and by outcome."""

from collections import Counter, defaultdict
from collections.abc import Iterable

from crawler.records import Spending
from crawler.store.results import PageSummary
from crawler.url import urls

MAX_FOLDERS = 12
LEAST_SHARE = 0.02
SPLIT_SHARE = 0.2


def by_folder(pages: Iterable[PageSummary]) -> list[Spending]:
    """Return the spending, costliest first. A page counts in the deepest listed folder it is in."""
    pages = list(pages)
    folders, groups = _chosen([page.url for page in pages]), defaultdict(list)
    for page in pages:
        groups[folder_of(page.url, folders)].append(page)
    rows = [
        Spending(
            folder=folder,
            pages=len(members),
            goals=sum(page.is_goal for page in members),
            near_misses=sum(page.is_near_miss for page in members),
            outcomes=Counter(page.outcome for page in members),
        )
        for folder, members in groups.items()
    ]
    return sorted(rows, key=lambda row: (not row.folder, -row.pages, row.folder))


def folder_of(url: str, folders: set[str]) -> str:
    """Return the deepest of these folders that a URL lies in, or an empty text."""
    return next((each for each in reversed(_folders(url)) if each in folders), "")


def _chosen(addresses: list[str]) -> set[str]:
    """Choose the folders to list. The largest are split off from those that are still large."""
    sizes = Counter(folder for url in addresses for folder in _folders(url))
    left, chosen = Counter({"": len(addresses)}), {""}
    for folder, size in sorted(sizes.items(), key=lambda item: (-item[1], len(item[0]))):
        parent = folder_of(folder, chosen)
        is_worth_it = not parent or (
            size >= max(2, LEAST_SHARE * len(addresses))
            and sizes[parent] >= SPLIT_SHARE * len(addresses)
        )
        if is_worth_it and len(+left) < MAX_FOLDERS:
            chosen.add(folder)
            left.update({folder: size, parent: -size})
    return chosen


def _folders(url: str) -> list[str]:
    """Return the folders that a URL lies in, from its site's root down."""
    origin, steps = urls.origin(url), urls.path(url).split("/")[:-1]
    return [f"{origin}{'/'.join(steps[:depth])}/" for depth in range(1, len(steps) + 1)]
