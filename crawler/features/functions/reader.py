"""Making what a user's function is shown of a page that has passed the goal's other fields."""

from pydantic import Field

from crawler.engine.read.handover import Wanted, hand_over
from crawler.engine.read.process import ParsedPage
from crawler.engine.visit import Part, Visit
from crawler.goals.function import UNASKED
from crawler.records import FetchedPage
from crawler.spec.crawl import FORMS


class Shown(Part):
    """The page as the function gets it. Only the fetcher needs it."""

    page: FetchedPage | None = Field(None, exclude=True)


def read_for_function(page: ParsedPage, visit: Visit) -> Visit:
    document, content = page.document, visit.content
    if not (content and visit.findings.get("function") == UNASKED):
        return visit
    missing = frozenset(form for form in FORMS if getattr(content, form) is None)
    rest = hand_over(document, Wanted(missing)) if missing else content
    shown = FetchedPage(
        url=document.url,
        title=document.title,
        text=content.text or rest.text or "",
        markdown=content.markdown or rest.markdown or "",
        html=document.html or document.converted or "",
        metadata=content.metadata,
        fields=content.fields,
        records=content.records,
    )
    return visit.with_part(Shown(page=shown))
