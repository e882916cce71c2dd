"""What can keep goals out of a crawl, and how to say so, with the option that would change it."""

from collections.abc import Iterator, Mapping
from enum import StrEnum
from typing import NamedTuple

from pydantic import BaseModel, ConfigDict

from crawler.page import urls


class Cause(StrEnum):
    """Why URLs were not fetched, or pages could not be goals. The gravest come first."""

    BLOCKED = "blocked"
    HEADERS_WITHHELD = "headers_withheld"
    LOGIN = "login"
    REFUSED = "refused"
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
    ACTIONS = "actions"
    TRAPS = "traps"
    NEAR_MISSES = "near_misses"
    LISTINGS = "listings"
    SITE_SEARCH = "site_search"


class Tally(BaseModel):
    """What has been counted of one cause."""

    model_config = ConfigDict(frozen=True)

    count: int = 0
    likely_goals: int = 0
    example: str | None = None
    settings: tuple[str, ...] = ()
    """The limits that were passed, by their fields in `Settings`."""


class KeptOut(BaseModel):
    """Something that may have cost a crawl goals."""

    model_config = ConfigDict(frozen=True, use_attribute_docstrings=True)

    cause: Cause
    count: int
    """Of distinct URLs, pages or files, as the message says."""
    likely_goals: int
    """How many of the URLs look like goals, by their own words or those of a link to them."""
    example: str | None
    """A URL: of a likely goal, if there is one."""
    option: str | None
    """The flag or the setting that would change it. Null where nothing does."""
    field: str | None
    """The same as a field of the spec, if it is one."""
    message: str
    """All of this in words."""


class _Wording(NamedTuple):
    """`what` is followed by the count. `advice` may name `{option}`."""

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
        "A new crawl with more {option} reads more, and a sitemap can be a seed.",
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


def explained(
    tallies: Mapping[Cause, Tally], *, has_goals: bool, is_logged_in: bool
) -> Iterator[KeptOut]:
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
    if likely := tally.likely_goals:
        facts += (
            f", of which {likely:,} {'looks like a goal' if likely == 1 else 'look like goals'}"
        )
    if tally.example:
        places = {"host": urls.host(tally.example), "origin": urls.origin(tally.example)}
        facts += f" (such as {tally.example})"
    advice = wording.advice.format(option=option, **places)
    return KeptOut(
        cause=cause,
        **tally.model_dump(exclude={"settings"}),
        option=option,
        field=wording.field,
        message=f"{facts}. {advice}",
    )
