"""All that a user can read of a store, as plain data."""

import csv
import io
import json

from warcio import ArchiveIterator

from tests.support.site import Reply

HOME = "http://town.test"
"""Reached through a proxy, so that stored URLs hold no port of the day."""
EVENT = f"{HOME}/event"


def with_event(routes, deadline):
    """With a page that answers 304 while its deadline stays."""

    def answer(headers):
        if headers["If-None-Match"] == (tag := f'"{deadline}"'):
            return Reply(status=304)
        return Reply(f"<title>Fair</title><p>Apply by {deadline}", headers={"ETag": tag})

    return routes | {EVENT: answer}


def routes_of(site):
    return {
        HOME + path: Reply(**reply | {"body": bytes.fromhex(reply["body"])})
        for path, reply in site.items()
    }


def everything(crawls):
    return [_about(crawls, crawl) for crawl in crawls.list()]


def _about(crawls, crawl):
    def export(format, all_pages=False):
        return b"".join(crawls.export(crawl.id, format, all_pages=all_pages))

    def records(each):
        return [record.model_dump(mode="json") for record in each(crawl.id)]

    listings = [crawls.goals, crawls.pages, crawls.frontier, crawls.targets, crawls.curve]
    tables = {"csv": export("csv"), "pages.csv": export("csv", all_pages=True)}
    tables |= {"targets.csv": export("targets.csv")} if crawl.spec.goal.targets else {}
    return {
        "crawl": crawl.model_dump(mode="json"),
        "explain": crawls.explain(crawl.id).model_dump(mode="json"),
        **{each.__name__: records(each) for each in listings},
        **{name: list(csv.DictReader(io.StringIO(t.decode()))) for name, t in tables.items()},
        "jsonl": list(map(json.loads, export("jsonl").splitlines())),
        "graphml": export("graphml").decode(),
        "warc": [
            [record.rec_headers["WARC-Target-URI"], record.content_stream().read().hex()]
            for record in ArchiveIterator(io.BytesIO(export("warc.gz", all_pages=True)))
            if record.rec_type != "warcinfo"
        ],
    }
