"""The goal kind `function`: the user's own code accepts a page.

That code may wait or fail, so no judge runs it. A verdict leaves its finding open, and
`crawler.features.functions.pool` fills that in.
"""

from crawler.document import media
from crawler.document.document import Document
from crawler.document.parsers import READABLE
from crawler.goals.conditions import Condition
from crawler.records.finding import Finding, by_score

UNASKED = Finding(True, "the function has not been asked")


class UserFunction(Condition):
    """The condition that a page is of a kind that the function can be shown."""

    def __init__(self, *, names_types: bool) -> None:
        self.words = []
        self.media_types = READABLE if names_types else media.TITLED

    def examine(self, document: Document) -> Finding:
        return UNASKED


def finding_of(answer: bool | float) -> Finding:
    if isinstance(answer, bool):
        return Finding(answer, f"the function says {'yes' if answer else 'no'}")
    return by_score("the function has scored it", answer)
