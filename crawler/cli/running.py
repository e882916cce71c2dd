"""The commands that run a crawl."""

import os
from pathlib import Path
from typing import Annotated

import typer

from crawler.cli import flags
from crawler.cli.flags import Text, Texts, flag
from crawler.cli.inputs.spec import merge, parse_fields, parse_headers, read_cookies, read_spec
from crawler.errors import InputError, quoted


def crawl(
    seeds: Annotated[Texts, typer.Argument(metavar="URL", help="Where to start.")] = None,
    seeds_file: Annotated[
        Path | None, flag("--seeds", value="FILE", help="A list of more seeds.")
    ] = None,
    topic: flags.Topic = None,
    topic_threshold: flags.TopicThreshold = None,
    listings: flags.Listings = False,
    like: flags.Like = None,
    unlike: flags.Unlike = None,
    targets: flags.TargetsFile = None,
    file_type: flags.FileType = None,
    text: flags.TextRegex = None,
    title: flags.TitleRegex = None,
    url: flags.UrlRegex = None,
    selector: flags.Selector = None,
    every: flags.All = False,
    extract: flags.Extract = None,
    content: Annotated[
        Texts, flag(value="FORMS", help="Print each goal with its text, its markdown or both.")
    ] = None,
    hint: Annotated[Text, flag(value="WORDS", help="Steer by these words too.")] = None,
    pages: flags.Pages = None,
    goals: flags.Goals = None,
    seconds: flags.Seconds = None,
    pages_per_site: flags.PagesPerSite = None,
    goals_per_site: flags.GoalsPerSite = None,
    patience: flags.Patience = None,
    anytime: Annotated[bool, flag("--anytime", help="Budget: run until stopped.")] = False,
    scope: Annotated[
        Text, flag(value="MODE", help="site (default), domain, prefix or web.")
    ] = None,
    host: Annotated[Texts, flag(value="NAME", help="One more host in scope. Repeatable.")] = None,
    include: Annotated[Texts, flag(value="RE", help="Follow only such URLs. Repeatable.")] = None,
    exclude: Annotated[Texts, flag(value="RE", help="Follow no such URL. Repeatable.")] = None,
    max_depth: Annotated[int | None, flag(value="N", help="Most links from a seed.")] = None,
    delay: flags.Delay = None,
    per_host: Annotated[
        int | None, flag(value="N", help="Most open requests to a host (4).")
    ] = None,
    robots_tags: Annotated[
        bool | None, flag("--robots-tags/--no-robots-tags", help="Obey noindex and nofollow (yes).")
    ] = None,
    concurrency: Annotated[int | None, flag(value="N", help="Most pages in flight (32).")] = None,
    strategy: Annotated[
        Text,
        flag(
            value="NAME",
            help="auto (default), bfs, distance, siblings, tree or blend; "
            "with --targets also min-distance, sum or progress.",
        ),
    ] = None,
    random_seed: Annotated[int | None, flag(value="N", help="Seeds the ranking (0).")] = None,
    warm_start: Annotated[Text, flag(value="ID", help="Learn first from that crawl.")] = None,
    sitemaps: Annotated[
        bool | None, flag("--sitemaps/--no-sitemaps", help="Take URLs from sitemaps too (yes).")
    ] = None,
    site_indexes: Annotated[
        bool | None,
        flag(
            "--site-indexes/--no-site-indexes",
            help="Read the search index and the feeds that pages point to (yes).",
        ),
    ] = None,
    site_search: Annotated[
        bool, flag("--site-search", help="Send the goal's words to the site's own search.")
    ] = False,
    semantic: Annotated[
        bool, flag("--semantic", help="Steer by meaning too. Needs the extra semantic.")
    ] = False,
    render: flags.Render = None,
    avoid_traps: Annotated[
        bool | None,
        flag("--avoid-traps/--no-avoid-traps", help="Hold back calendars and the like (yes)."),
    ] = None,
    follow_actions: Annotated[
        bool, flag("--follow-actions", help="Follow links that log out, delete, vote and so on.")
    ] = False,
    header: flags.Header = None,
    cookies: flags.Cookies = None,
    user_agent: flags.UserAgent = None,
    keep_bodies: Annotated[
        Text, flag(value="WHICH", help="Bodies to store: none, goals (default) or all.")
    ] = None,
    refresh_every: Annotated[
        float | None, flag(value="S", help="Have the workers refresh it at this interval.")
    ] = None,
    name: Annotated[Text, flag(value="TEXT", help="A name for `forager list`.")] = None,
    spec: flags.SpecFile = None,
    save: flags.Save = None,
    quiet: flags.Quiet = False,
) -> None:
    """Crawl from the seeds, and print each goal as it is found.

    Give at least one goal and one budget. A page must meet every goal that is given, and the
    crawl ends at the first budget that it reaches.
    """
    from crawler.cli.inputs.lists import Seed, read_seeds
    from crawler.cli.logs import log_as_text

    log_as_text(quiet=quiet)
    for seed in seeds or []:
        if os.path.isfile(seed):  # noqa: PTH113 (pathlib raises on a name that is too long)
            raise InputError(f"{quoted(seed)} is a file, not a URL; did you mean --seeds {seed}?")
    goal = flags.GoalFlags(
        topic,
        topic_threshold,
        like,
        unlike,
        targets,
        file_type,
        text,
        title,
        url,
        selector,
        every,
        listings,
    )
    listed = [Seed(seed, {}) for seed in seeds or []] + (
        read_seeds(seeds_file) if seeds_file else []
    )
    columns = [seed.columns for seed in listed]
    given = {
        "seeds": [seed.url for seed in listed] or None,
        "seed_columns": (columns if any(columns) else []) if listed else None,
        "goal": goal.fields(),
        "hint": hint,
        "budget": {
            "pages": pages,
            "goals": goals,
            "seconds": seconds,
            "pages_per_site": pages_per_site,
            "goals_per_site": goals_per_site,
            "patience": patience,
            "anytime": anytime or None,
        },
        "scope": {
            "mode": scope,
            "hosts": host or None,
            "include": include or None,
            "exclude": exclude or None,
            "max_depth": max_depth,
        },
        "politeness": {"delay": delay, "per_host": per_host, "robots_tags": robots_tags},
        "concurrency": concurrency,
        "strategy": strategy,
        "random_seed": random_seed,
        "warm_start": warm_start,
        "sitemaps": sitemaps,
        "site_indexes": site_indexes,
        "site_search": site_search or None,
        "semantic": semantic or None,
        "render": render,
        "avoid_traps": avoid_traps,
        "extract": parse_fields(extract or []),
        "content": flags.listed(content),
        "headers": parse_headers(header or []),
        "cookies": read_cookies(cookies) if cookies else None,
        "user_agent": user_agent,
        "follow_actions": follow_actions or None,
        "keep_bodies": keep_bodies,
        "refresh_every": refresh_every,
        "name": name,
    }
    fields = merge(read_spec(spec) if spec else {}, given)
    needs = {
        "seeds": "a URL to start from",
        "goal": flags.A_GOAL,
        "budget": "a budget (--pages, --goals, --seconds or --anytime)",
    }
    if not spec and (missing := [need for field, need in needs.items() if field not in fields]):
        raise InputError(f"a crawl needs {' and '.join(missing)}")

    from crawler.cli.watch import watch
    from crawler.service.crawls import Crawls

    crawls = Crawls()
    raise typer.Exit(watch(crawls, crawls.start(fields, save=save), quiet=quiet))


def resume(
    crawl_id: flags.CrawlId,
    pages: flags.Pages = None,
    goals: flags.Goals = None,
    seconds: flags.Seconds = None,
    pages_per_site: flags.PagesPerSite = None,
    goals_per_site: flags.GoalsPerSite = None,
    patience: flags.Patience = None,
    save: flags.Save = None,
    quiet: flags.Quiet = False,
) -> None:
    """Continue an interrupted crawl, or raise its budget."""
    from crawler.cli.logs import log_as_text
    from crawler.cli.watch import watch
    from crawler.service.crawls import Crawls

    log_as_text(quiet=quiet)
    crawls = Crawls()
    run = crawls.resume(
        crawl_id,
        pages=pages,
        goals=goals,
        seconds=seconds,
        pages_per_site=pages_per_site,
        goals_per_site=goals_per_site,
        patience=patience,
        save=save,
    )
    raise typer.Exit(watch(crawls, run, quiet=quiet))


def refresh(
    crawl_id: flags.CrawlId,
    pages: Annotated[
        int | None, flag(value="N", help="Budget: pages to fetch (as many as the first crawl had).")
    ] = None,
    seconds: flags.Seconds = None,
    latest: Annotated[
        bool, flag("--latest", help="Start from that crawl's last refresh, if it has had one.")
    ] = False,
    save: flags.Save = None,
    quiet: flags.Quiet = False,
) -> None:
    """Look again, and print the goals that are new, changed or gone.

    It makes a new crawl, whose export has all the goals that now stand.
    """
    from crawler.cli.logs import log_as_text
    from crawler.cli.watch import watch
    from crawler.service.crawls import Crawls

    log_as_text(quiet=quiet)
    crawls = Crawls()
    run = crawls.refresh(crawl_id, pages=pages, seconds=seconds, latest=latest, save=save)
    raise typer.Exit(watch(crawls, run, quiet=quiet))
