"""What is handed over of a body, without a crawl."""

from crawler.document.parsers import parse
from crawler.document.rows.asked import Asked
from crawler.document.rows.reader import RowReader
from crawler.engine.read.handover import Wanted, hand_over

URL = "http://site.test/docs/page.html"


def handed(body, content_type="text/html; charset=utf-8", *, url=URL, **selectors):
    document = parse(url, content_type, body.encode() if isinstance(body, str) else body)
    reader = RowReader(Asked(selectors=selectors))
    return hand_over(document, Wanted(frozenset({"text", "markdown"}), reader))


def main_text(content_type, body):
    return handed(body, content_type).text
