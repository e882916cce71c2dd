"""The commands that run a crawl."""

from pathlib import Path
from typing import Annotated, Any

import typer

from crawler.cli.spec_input import merge, parse_headers, read_spec
from crawler.errors import InputError


def _flag(*names: str, value: str | None = None, help: str) -> Any:
    return typer.Option(*names, metavar=value, help=help, show_default=False)


CrawlId = Annotated[str, typer.Argument(metavar="ID", help="As `forager list` shows it.")]
Pages = Annotated[int | None, _flag(value="N", help="Budget: pages to fetch in all.")]
Goals = Annotated[int | None, _flag(value="N", help="Budget: goals to find in all.")]
Seconds = Annotated[float | None, _flag(value="S", help="Budget: running time in all.")]
Quiet = Annotated[bool, _flag("--quiet", "-q", help="No progress and no summary.")]
Text = str | None
Texts = list[str] | None


def crawl(
    seeds: Annotated[Texts, typer.Argument(metavar="URL", help="Where to start.")] = None,
    text: Annotated[Text, _flag(value="RE", help="Goal: the visible text matches.")] = None,
    title: Annotated[Text, _flag(value="RE", help="Goal: the title matches.")] = None,
    url: Annotated[Text, _flag(value="RE", help="Goal: the final URL matches.")] = None,
    selector: Annotated[Text, _flag(value="CSS", help="Goal: an element matches.")] = None,
    content_type: Annotated[
        Texts, _flag(value="TYPE", help="Goal: the media type is this. Repeatable.")
    ] = None,
    hint: Annotated[Text, _flag(value="WORDS", help="Steer by these words too.")] = None,
    pages: Pages = None,
    goals: Goals = None,
    seconds: Seconds = None,
    anytime: Annotated[bool, _flag("--anytime", help="Budget: run until stopped.")] = False,
    scope: Annotated[
        Text, _flag(value="MODE", help="site (default), domain, prefix or web.")
    ] = None,
    host: Annotated[Texts, _flag(value="NAME", help="One more host in scope. Repeatable.")] = None,
    include: Annotated[Texts, _flag(value="RE", help="Follow only such URLs. Repeatable.")] = None,
    exclude: Annotated[Texts, _flag(value="RE", help="Follow no such URL. Repeatable.")] = None,
    max_depth: Annotated[int | None, _flag(value="N", help="Most links from a seed.")] = None,
    delay: Annotated[
        float | None, _flag(value="S", help="Least seconds between requests to a host (0.25).")
    ] = None,
    per_host: Annotated[
        int | None, _flag(value="N", help="Most open requests to a host (4).")
    ] = None,
    concurrency: Annotated[int | None, _flag(value="N", help="Most pages in flight (32).")] = None,
    strategy: Annotated[
        Text, _flag(value="NAME", help="auto (default), bfs, distance, siblings, tree or blend.")
    ] = None,
    random_seed: Annotated[int | None, _flag(value="N", help="Seeds the ranking (0).")] = None,
    warm_start: Annotated[Text, _flag(value="ID", help="Learn first from that crawl.")] = None,
    sitemaps: Annotated[
        bool | None, _flag("--sitemaps/--no-sitemaps", help="Take URLs from sitemaps too (yes).")
    ] = None,
    header: Annotated[
        Texts, _flag(value="'K: V'", help="Sent to the seeds' origins only. Repeatable.")
    ] = None,
    keep_bodies: Annotated[
        Text, _flag(value="WHICH", help="Bodies to store: none, goals (default) or all.")
    ] = None,
    name: Annotated[Text, _flag(value="TEXT", help="A name for `forager list`.")] = None,
    spec: Annotated[
        Path | None, _flag(value="FILE", help="A JSON spec. Flags override its fields.")
    ] = None,
    quiet: Quiet = False,
) -> None:
    """Crawl from the seeds, and print each goal as it is found.

    Give at least one goal and one budget. A page must meet every goal that is given, and the
    crawl ends at the first budget that it reaches.
    """
    flags = {
        "seeds": seeds or None,
        "goal": {
            "text": text,
            "title": title,
            "url": url,
            "selector": selector,
            "content_types": content_type or None,
        },
        "hint": hint,
        "budget": {"pages": pages, "goals": goals, "seconds": seconds, "anytime": anytime or None},
        "scope": {
            "mode": scope,
            "hosts": host or None,
            "include": include or None,
            "exclude": exclude or None,
            "max_depth": max_depth,
        },
        "politeness": {"delay": delay, "per_host": per_host},
        "concurrency": concurrency,
        "strategy": strategy,
        "random_seed": random_seed,
        "warm_start": warm_start,
        "sitemaps": sitemaps,
        "headers": parse_headers(header or []),
        "keep_bodies": keep_bodies,
        "name": name,
    }
    fields = merge(read_spec(spec) if spec else {}, flags)
    needs = {
        "seeds": "a URL to start from",
        "goal": "a goal (--text, --title, --url, --selector or --content-type)",
        "budget": "a budget (--pages, --goals, --seconds or --anytime)",
    }
    if not spec and (missing := [need for field, need in needs.items() if field not in fields]):
        raise InputError(f"a crawl needs {' and '.join(missing)}")

    from crawler.spec import CrawlSpec

    checked = CrawlSpec.parse(fields)

    from crawler.cli.watch import watch
    from crawler.engine.crawls import Crawls

    raise typer.Exit(watch(Crawls().start(checked), quiet=quiet))


def resume(
    crawl_id: CrawlId,
    pages: Pages = None,
    goals: Goals = None,
    seconds: Seconds = None,
    quiet: Quiet = False,
) -> None:
    """Continue an interrupted crawl, or raise its budget."""
    from crawler.cli.watch import watch
    from crawler.engine.crawls import Crawls

    run = Crawls().resume(crawl_id, pages=pages, goals=goals, seconds=seconds)
    raise typer.Exit(watch(run, quiet=quiet))
