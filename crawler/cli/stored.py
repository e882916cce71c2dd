"""The commands that read or change stored crawls without running them."""

import json
import sys
from typing import Annotated

from crawler.cli.flags import AsJson, CrawlId, flag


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
    """Show what a crawl was asked for, how it stands, and which links pay."""
    from crawler.cli.summary import sites_of
    from crawler.cli.tables import print_details
    from crawler.service.crawls import Crawls

    crawls = Crawls()
    crawl = crawls.get(crawl_id)
    if as_json:
        print(json.dumps(crawl.model_dump(mode="json"), indent=2))
    else:
        targets = list(crawls.targets(crawl_id))
        print_details(crawl, crawls.explain(crawl_id), targets, sites_of(crawls, crawl))


def delete(crawl_id: CrawlId) -> None:
    """Remove a crawl and all that it has stored."""
    from crawler.cli.logs import log_as_text
    from crawler.service.crawls import Crawls

    log_as_text(quiet=True)
    Crawls().delete(crawl_id)
    print(f"Deleted crawl {crawl_id}.", file=sys.stderr)


def migrate() -> None:
    """Create the database's tables, or bring them up to date."""
    from crawler.settings import Settings
    from crawler.store import schema
    from crawler.store.database import Database

    database = Database(Settings.from_environment())
    database.check_encoding()
    verb = "is now" if schema.upgrade(database) else "was already"
    database.close()
    print(f"{database.name} {verb} at revision {schema.HEAD}.", file=sys.stderr)
