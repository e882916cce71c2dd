"""The commands that read or change stored crawls without running them."""

import json
import sys
from pathlib import Path
from typing import Annotated

import typer

from crawler.cli.flags import AsJson, CrawlId
from crawler.errors import InputError


def list_crawls(as_json: AsJson = False) -> None:
    """List the crawls, the newest first."""
    from crawler.cli.tables import print_list
    from crawler.service.crawls import Crawls

    crawls = Crawls().list()
    if as_json:
        print(json.dumps([crawl.model_dump(mode="json") for crawl in crawls], indent=2))
    else:
        print_list(crawls)


def show(crawl_id: CrawlId, as_json: AsJson = False) -> None:
    """Show what a crawl was asked for, how it stands, and which links pay."""
    from crawler.cli.tables import print_details
    from crawler.service.crawls import Crawls

    crawls = Crawls()
    crawl = crawls.get(crawl_id)
    if as_json:
        print(json.dumps(crawl.model_dump(mode="json"), indent=2))
    else:
        print_details(crawl, crawls.explain(crawl_id), list(crawls.targets(crawl_id)))


def export(
    crawl_id: CrawlId,
    format: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="jsonl, csv, warc, warc.gz, graphml or targets.csv. "
            "By default FILE's ending, or else jsonl.",
        ),
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="By default stdout.")
    ] = None,
    all_pages: Annotated[bool, typer.Option("--all-pages", help="Not only the goals.")] = False,
) -> None:
    """Write a crawl's goals, its link graph, or its targets as found and missing."""
    from crawler.service.crawls import Crawls
    from crawler.store.exports import FORMATS

    name = output.name.lower() if output else ""
    endings = [known for known in FORMATS if name.endswith(f".{known}")]
    format = format or max(endings, key=len, default="jsonl")
    if output is None and format.startswith("warc") and sys.stdout.isatty():
        raise InputError("a WARC file holds raw pages, unfit for a terminal: give --output FILE")
    # Before the file is opened, so that a wrong id or format does not empty it.
    chunks = Crawls().export(crawl_id, format, all_pages=all_pages)
    if output is None:
        sys.stdout.buffer.writelines(chunks)
        return
    try:
        file = output.open("wb")
    except OSError as error:
        raise InputError(f"cannot write {output}: {error.strerror}") from None
    with file:
        file.writelines(chunks)


def delete(crawl_id: CrawlId) -> None:
    """Remove a crawl and all that it has stored."""
    from crawler.service.crawls import Crawls

    Crawls().delete(crawl_id)
    print(f"Deleted crawl {crawl_id}.", file=sys.stderr)


def migrate() -> None:
    """Create the database's tables, or bring them up to date."""
    from crawler.settings import Settings
    from crawler.store import schema
    from crawler.store.database import Database

    database = Database(Settings.from_environment())
    verb = "is now" if schema.upgrade(database) else "was already"
    database.close()
    print(f"{database.name} {verb} at revision {schema.HEAD}.", file=sys.stderr)
