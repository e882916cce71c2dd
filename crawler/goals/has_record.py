"""The goal kind `has_record`: a page is built like the sample, or has a record of the kind."""

from crawler.document.document import Document
from crawler.document.rows.asked import Kind
from crawler.document.rows.reader import RowReader
from crawler.goals.conditions import Condition
from crawler.records.finding import THRESHOLD, Finding, is_near
from crawler.url import families

_WORDS: dict[Kind, str] = {
    "product": "product shop item catalogue",
    "article": "article news blog post",
    "job": "job career vacancy position",
    "event": "event calendar programme",
    "recipe": "recipe",
    "contact": "contact kontakt impressum imprint about contatti",
    "facts": "",
}
"""The words of the links that lead to each kind."""


class HasRecord(Condition):
    """The condition that a page gives what the spec's `sample`, `record` or `each` asks for."""

    def __init__(self, reader: RowReader) -> None:
        self._reader = reader
        asked = reader.asked
        self.words = _WORDS[asked.kind].split() if asked.kind else []
        if asked.samples:
            model = asked.samples[0].url
            self.url_test = lambda url: (
                families.are_alike(url, model) or families.template(url) == families.template(model)
            )

    def examine(self, document: Document) -> Finding:
        rows = self._reader.read(document)
        holds = rows.score >= THRESHOLD
        is_miss = not holds and is_near(rows.score)
        return Finding(holds, rows.reason, round(rows.score, 4), miss="near" if is_miss else None)
