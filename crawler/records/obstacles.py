"""The one account of what a crawl has lost: each cause, with the option that would change it."""

from collections.abc import Iterator, Mapping
from enum import StrEnum
from itertools import islice
from typing import NamedTuple

from pydantic import BaseModel, ConfigDict, Field

from crawler.url import urls


class Cause(StrEnum):
    """Why URLs were not fetched, or pages could not be goals. The gravest come first."""

    HOSTS_DOWN = "hosts_down"
    BLOCKED = "blocked"
    HEADERS_WITHHELD = "headers_withheld"
    LOGIN = "login"
    REFUSED = "refused"
    FAILED = "failed"
    SKIPPED_ROWS = "skipped_rows"
    NO_BODY = "no_body"
    NOT_JUDGED = "not_judged"
    UNREAD = "unread"
    SHELLS = "shells"
    INCOMPLETE = "incomplete"
    ROBOTS = "robots"
    OTHER_HOST = "other_host"
    OTHER_FOLDER = "other_folder"
    INCLUDE = "include"
    EXCLUDE = "exclude"
    MAX_DEPTH = "max_depth"
    NOFOLLOW = "nofollow"
    NOINDEX = "noindex"
    PRIVATE_ADDRESS = "private_address"
    LIMIT = "limit"
    SITEMAPS = "sitemaps"
    INDEXES = "indexes"
    ACTIONS = "actions"
    TRAPS = "traps"
    NEAR_MISSES = "near_misses"
    LISTINGS = "listings"
    SITE_SEARCH = "site_search"


class Tally(BaseModel):
    """What has been counted of one cause."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    count: int = 0
    likely_goals: int = 0
    example: str | None = None
    detail: str | None = None
    """What happened in that example, where the cause alone does not say."""
    settings: tuple[str, ...] = ()
    """The limits that were passed, by their fields in `Settings`."""


class KeptOut(BaseModel):
    """Something that a crawl has lost, or that may have cost it goals."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    cause: Cause
    count: int = Field(description="The number of distinct URLs, pages or files.")
    likely_goals: int = Field(
        description="How many of the URLs look like goals, by their own words or their links'."
    )
    example: str | None = Field(description="One of the URLs, and a likely goal if there is one.")
    option: str | None = Field(
        description="The flag or the setting that would change it. Null where nothing does."
    )
    field: str | None = Field(description="The field of the spec that would change it, if any.")
    message: str = Field(description="The whole entry in words.")


class _Wording(NamedTuple):
    """The words for one cause. The count follows `what`, and `advice` may name `{option}`."""

    what: str
    option: str | None
    field: str | None
    advice: str = "See {option}."


_WORDINGS = {
    Cause.BLOCKED: _Wording(
        "Pages blocked by a robot check",
        None,
        None,
        "Forager does not try to pass one, and leaves a host alone that keeps showing it. "
        "Ask the site's owner to admit your --user-agent.",
    ),
    Cause.HEADERS_WITHHELD: _Wording(
        "Pages that refused a request without your headers",
        "--header",
        "headers",
        "The secrets of {option} go only to the seeds' own hosts: give {origin}/ as a seed too.",
    ),
    Cause.LOGIN: _Wording(
        "Pages that asked for a login",
        "--cookies",
        "cookies",
        "If you have one, pass it with {option} or --header.",
    ),
    Cause.REFUSED: _Wording(
        "Pages that the site refused with HTTP 403",
        "--user-agent",
        "user_agent",
        "It may want a crawler to say who runs it ({option}), or a login (--cookies).",
    ),
    Cause.FAILED: _Wording(
        "Pages that could not be fetched or read", None, None, "A refresh tries them again."
    ),
    Cause.SKIPPED_ROWS: _Wording(
        "Rows of the list that could not be used",
        None,
        None,
        "Each has its place and its reason among the answers.",
    ),
    Cause.NO_BODY: _Wording(
        "Goals without text and fields, because their bodies were not kept",
        "--pages",
        "budget.pages",
        "A refresh fetches them, and so does a resume with {option}.",
    ),
    Cause.NOT_JUDGED: _Wording(
        "Pages not judged, because their bodies were not kept",
        "--keep-bodies",
        "keep_bodies",
        "A refresh fetches them again, and {option} all would have kept them.",
    ),
    Cause.UNREAD: _Wording(
        "Files and pages whose text was not read, or only in part",
        None,
        None,
        "The note of each says why.",
    ),
    Cause.SHELLS: _Wording(
        "Pages that seem to need JavaScript", "--render", "render", "See {option} auto."
    ),
    Cause.INCOMPLETE: _Wording(
        "Pages that were not rendered in full",
        None,
        None,
        "Each page's detail says why, and so does forager check with --render always.",
    ),
    Cause.ROBOTS: _Wording(
        "URLs forbidden by robots.txt",
        None,
        None,
        "No option overrides it, but the site's owner can admit your --user-agent.",
    ),
    Cause.OTHER_HOST: _Wording(
        "URLs out of scope, on other hosts",
        "--host",
        "scope.hosts",
        "See {option} {host}, or --scope.",
    ),
    Cause.OTHER_FOLDER: _Wording(
        "URLs out of scope, in other folders", "--scope", "scope.mode", "See {option} site."
    ),
    Cause.INCLUDE: _Wording(
        "URLs out of scope, by no regex included", "--include", "scope.include"
    ),
    Cause.EXCLUDE: _Wording("URLs out of scope, by a regex excluded", "--exclude", "scope.exclude"),
    Cause.MAX_DEPTH: _Wording("URLs too far from a seed", "--max-depth", "scope.max_depth"),
    Cause.NOFOLLOW: _Wording(
        "URLs on pages marked nofollow", "--no-robots-tags", "politeness.robots_tags"
    ),
    Cause.NOINDEX: _Wording(
        "Pages marked noindex, and so no goals", "--no-robots-tags", "politeness.robots_tags"
    ),
    Cause.PRIVATE_ADDRESS: _Wording(
        "Pages at addresses that are not public", "FORAGER_ALLOW_NETWORKS", None
    ),
    Cause.LIMIT: _Wording("Pages that a limit cut short or kept out", None, None),
    Cause.SITEMAPS: _Wording(
        "Sitemaps that were not read, or not to their end",
        "--pages",
        "budget.pages",
        "If the budget did not cover them, a new crawl with more {option} reads more. "
        "A sitemap can also be a seed.",
    ),
    Cause.INDEXES: _Wording(
        "Search indexes and feeds that were not read, or not to their end",
        None,
        None,
        "Their pages are found only if links lead to them.",
    ),
    Cause.ACTIONS: _Wording(
        "Links not followed because they would log out, delete, vote, reply or fill a cart",
        "--follow-actions",
        "follow_actions",
    ),
    Cause.TRAPS: _Wording("URLs held back as traps", "--no-avoid-traps", "avoid_traps"),
    Cause.NEAR_MISSES: _Wording(
        "Near misses, under the threshold",
        "--topic-threshold",
        "goal.topic_threshold",
        "To take them without a request, refine the crawl with a lower {option}.",
    ),
    Cause.LISTINGS: _Wording(
        "Listings on the topic, which are no goals", "--listings", "goal.listings"
    ),
    Cause.SITE_SEARCH: _Wording(
        "Search forms that were not used",
        "--site-search",
        "site_search",
        "{option} may find far more, but tells the site what you seek.",
    ),
}
_LOST_SESSION = "The login that {option} or --header gave may have ended, or be for another host."


MAX_HOSTS = 3
OF_PAGES = frozenset(
    {Cause.BLOCKED, Cause.HEADERS_WITHHELD, Cause.LOGIN, Cause.REFUSED, Cause.FAILED, Cause.UNREAD}
    | {Cause.SHELLS, Cause.INCOMPLETE, Cause.PRIVATE_ADDRESS, Cause.LIMIT}
)
"""The causes that count pages, and so still hold when those are judged again."""


def given_up(hosts: Mapping[str, str]) -> Iterator[KeptOut]:
    """Yield the entry for the hosts that are down, if any are. Each comes with its cause."""
    if not hosts:
        return
    lines = [f"Gave up on {host}: {cause}." for host, cause in islice(hosts.items(), MAX_HOSTS)]
    if len(hosts) > MAX_HOSTS:
        lines.append("The crawl's hosts_down names more.")
    yield KeptOut(
        cause=Cause.HOSTS_DOWN,
        count=len(hosts),
        likely_goals=0,
        example=None,
        option=None,
        field=None,
        message=" ".join([*lines, "A resume tries the URLs that wait there."]),
    )


def explained(
    tallies: Mapping[Cause, Tally], *, has_goals: bool, is_logged_in: bool
) -> Iterator[KeptOut]:
    """Yield an entry for each cause that has been counted, the gravest first."""
    for cause, wording in _WORDINGS.items():
        tally = tallies.get(cause, Tally())
        # Nearly every site links to others.
        is_usual = cause is Cause.OTHER_HOST and has_goals and not tally.likely_goals
        if tally.count and not is_usual:
            is_lost = cause is Cause.LOGIN and is_logged_in
            yield _kept_out(
                cause, tally, wording._replace(advice=_LOST_SESSION) if is_lost else wording
            )


def _kept_out(cause: Cause, tally: Tally, wording: _Wording) -> KeptOut:
    option = " and ".join(f"FORAGER_{name.upper()}" for name in tally.settings) or wording.option
    places = {"host": "", "origin": ""}
    facts = f"{wording.what}: {tally.count:,}"
    likely = tally.likely_goals
    if likely:
        facts += (
            f", of which {likely:,} {'looks like a goal' if likely == 1 else 'look like goals'}"
        )
    if tally.example:
        places = {"host": urls.host(tally.example), "origin": urls.origin(tally.example)}
    instance = ": ".join(filter(None, [tally.example, tally.detail]))
    if instance:
        facts += f" (such as {instance})"
    advice = wording.advice.format(option=option, **places)
    return KeptOut(
        cause=cause,
        **tally.model_dump(exclude={"settings", "detail"}),
        option=option,
        field=wording.field,
        message=f"{facts}. {advice}",
    )
