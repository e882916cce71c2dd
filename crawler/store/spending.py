"""Where a crawl's pages have gone, by folder and by outcome."""

from collections import Counter, defaultdict
from collections.abc import Iterable

from crawler.page import urls
from crawler.records import Spending
from crawler.store.results import PageSummary

MAX_FOLDERS = 12
LEAST_SHARE = 0.02
SPLIT_SHARE = 0.2


def by_folder(pages: Iterable[PageSummary]) -> list[Spending]:
    """The costliest first. A page counts in the deepest folder of the list that it lies in."""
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
    return next((each for each in reversed(_folders(url)) if each in folders), "")


def _chosen(addresses: list[str]) -> set[str]:
    """The largest folder is split off, for as long as it lies in one that is still large."""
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
    """From its site's root down to its own."""
    origin, steps = urls.origin(url), urls.path(url).split("/")[:-1]
    return [f"{origin}{'/'.join(steps[:depth])}/" for depth in range(1, len(steps) + 1)]
