"""The commands that read or change stored crawls without running them."""

import json
import sys
from typing import Annotated

import typer

from crawler.cli.flags import AsJson, CrawlId, flag
from crawler.cli.logs import log_as_text
from crawler.errors import count


def list_crawls(
    as_json: AsJson = False,
    whole_specs: Annotated[
        bool, flag("--whole-specs", help="With --json: large specs too have all their entries.")
    ] = False,
) -> None:
    """List the crawls, the newest first."""
    from crawler.cli.tables import print_list
    from crawler.service.crawls import Crawls

    crawls = Crawls().list(abridge=not whole_specs)
    if as_json:
        print(json.dumps([crawl.model_dump(mode="json") for crawl in crawls], indent=2))
    else:
        print_list(crawls)


def show(crawl_id: CrawlId, as_json: AsJson = False) -> None:
    """Show a crawl's spec, where its pages went, and what pays."""
    from crawler.cli.summary import sites_of
    from crawler.cli.tables import print_details
    from crawler.service.crawls import Crawls

    crawls = Crawls()
    crawl = crawls.get(crawl_id)
    if as_json:
        print(json.dumps(crawl.model_dump(mode="json"), indent=2))
    else:
        targets, sites = list(crawls.targets(crawl.id)), sites_of(crawls, crawl)
        print_details(crawl, crawls.explain(crawl.id), crawls.spending(crawl.id), targets, sites)


def search(
    crawl_id: CrawlId,
    words: Annotated[list[str], typer.Argument(metavar="WORDS", help="All must occur.")],
) -> None:
    """Print the goals whose text has the words."""
    from crawler.cli.watch import goal_printer
    from crawler.service.crawls import Crawls

    log_as_text(quiet=True)
    crawls, print_goal, found = Crawls(), goal_printer(), 0
    crawl = crawls.get(crawl_id, abridge=True)
    for goal in crawls.search(crawl.id, " ".join(words)):
        print_goal(goal)
        found += 1
    print(f"Found {found:,} of {count(crawl.goals, 'goal')}.", file=sys.stderr)


def delete(crawl_id: CrawlId) -> None:
    """Remove a crawl and all that it has stored."""
    from crawler.service.crawls import Crawls

    log_as_text(quiet=True)
    crawls = Crawls()
    whole_id = crawls.get(crawl_id, abridge=True).id
    crawls.delete(whole_id)
    print(f"Deleted crawl {whole_id}.", file=sys.stderr)


def migrate() -> None:
    """Create the database's tables, or bring them up to date."""
    from crawler.settings import Settings
    from crawler.store import schema
    from crawler.store.database import Database

    database = Database(Settings.from_environment())
    database.check_encoding()
    verb = "is now" if schema.migrate(database) else "was already"
    database.close()
    print(f"{database.name} {verb} at revision {schema.HEAD}.", file=sys.stderr)
