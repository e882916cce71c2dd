"""`forager demo`: two strategies on one generated site."""

import tempfile
from pathlib import Path
from typing import Annotated

import typer


def demo(
    pages: Annotated[int, typer.Option(min=1, metavar="N", help="Each crawl's budget.")] = 300,
    random_seed: Annotated[int, typer.Option(min=0, metavar="N", help="Picks the site.")] = 0,
) -> None:
    """Compare breadth-first search with Forager on a synthetic site. Needs no network."""
    from crawler.cli.progress import show_progress, stderr_console
    from crawler.cli.summary import harvest_rate
    from crawler.cli.tables import print_table
    from crawler.demo.server import serve
    from crawler.demo.site import GOAL_WORD, generate
    from crawler.service.crawls import Crawls
    from crawler.settings import Settings

    site = generate(random_seed)
    total = sum(GOAL_WORD in html for html in site.values())
    print(
        f"This site is synthetic: {len(site):,} generated recipe pages, served on loopback.\n"
        f"The goals are the {total} that mention {GOAL_WORD}. The real engine crawls it twice.\n",
        flush=True,
    )
    rows: list[tuple[object, ...]] = [("STRATEGY", "PAGES", "GOALS", "HARVEST RATE")]
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder, serve(site) as home:
        # The user's own stores and proxy stay out of it.
        settings = Settings(data_dir=Path(folder), database_url=None, redis_url=None, proxy=None)
        for strategy in ("bfs", "auto"):
            run = Crawls(settings).start(
                {
                    "seeds": [home],
                    "goal": {"text": GOAL_WORD},
                    "budget": {"pages": pages},
                    "politeness": {"delay": 0},
                    "concurrency": 1,  # so that one seed always gives one result
                    "strategy": strategy,
                }
            )
            with show_progress(run, stderr_console()):
                goals = list(run)
            rows.append((strategy, run.crawl.pages, len(goals), harvest_rate(run.crawl)))
    print_table(rows)
    print("\nNow try a real site: forager crawl URL --text REGEX --pages 100")
