"""The flags that make up a goal, which `crawl`, `check` and `refine` share."""

from pathlib import Path
from typing import Annotated, Any, NamedTuple

from crawler.cli.flags import Text, Texts, group, listed
from crawler.cli.inputs.lists import target_fields
from crawler.errors import InputError
from crawler.lists.choice import Choice

A_GOAL = (
    "a goal (--all, --topic, --like, --targets, --file-type, --text, --title, --url, --selector "
    "or --judge)"
)

_flag = group("Goal (a page must meet all that are given)")


class GoalFlags(NamedTuple):
    """The values of the goal's flags. Each field's annotation declares its flag."""

    topic: Annotated[Text, _flag(value="WORDS", help="The main content is about this.")] = None
    topic_threshold: Annotated[
        float | None, _flag(value="X", help="The score from 0 to 1 that --topic needs (0.5).")
    ] = None
    listings: Annotated[
        bool, _flag("--listings", help="With --topic: tag and index pages count too.")
    ] = False
    like: Annotated[
        Texts, _flag(value="URL|PATH", help="Like this page, or those in this folder. Repeatable.")
    ] = None
    unlike: Annotated[
        Texts, _flag(value="URL|PATH", help="With --like: and unlike these. Repeatable.")
    ] = None
    targets: Annotated[
        Path | None, _flag(value="FILE", help="One page for each name in this list.")
    ] = None
    targets_column: Annotated[
        Text, _flag(value="NAME", help="Its column of names: a heading, letter or number.")
    ] = None
    targets_sheet: Annotated[Text, _flag(value="NAME", help="Its sheet, in a workbook.")] = None
    targets_header: Annotated[
        int | None, _flag(value="LINE", help="Its header's line, or 0 for none.")
    ] = None
    file_type: Annotated[
        Texts,
        _flag(
            "--file-type",
            "--content-type",
            value="TYPES",
            help="A file of such a type, as in pdf,csv or text/csv.",
        ),
    ] = None
    text: Annotated[Text, _flag(value="RE", help="The text matches. (?i) ignores case.")] = None
    title: Annotated[Text, _flag(value="RE", help="The title matches.")] = None
    url: Annotated[Text, _flag(value="RE", help="The final URL matches.")] = None
    selector: Annotated[Text, _flag(value="CSS", help="An element matches.")] = None
    judge: Annotated[
        Text, _flag(value="MODULE:FUNCTION", help="Your own function accepts the page.")
    ] = None
    has_record: Annotated[
        bool, _flag("--has-record", help="It has what --sample, --record or --each asks for.")
    ] = False
    every: Annotated[bool, _flag("--all", help="Every page.")] = False

    def fields(self) -> dict[str, Any]:
        """Read the flags' files and return the fields of `goal`, with None for a missing flag."""
        choice = Choice(self.targets_column, self.targets_sheet, self.targets_header)
        return {
            "topic": self.topic,
            "topic_threshold": self.topic_threshold,
            "examples": {
                "positive": _examples(self.like),
                "negative": _examples(self.unlike),
            },
            **target_fields(self.targets, choice),
            "content_types": listed(self.file_type),
            "text": self.text,
            "title": self.title,
            "url": self.url,
            "selector": self.selector,
            "function": self.judge,
            "has_record": self.has_record or None,
            "all": self.every or None,
            "listings": self.listings or None,
        }

    def of_new_goal(self) -> dict[str, Any]:
        """Return the fields of a goal that has no earlier one to complete it."""
        if self.unlike and not self.like:
            raise InputError("--unlike needs --like")
        return self.fields()


def _examples(given: Texts) -> list[dict[str, str]] | None:
    if not given:
        return None
    from crawler.cli.inputs.examples import read_examples  # late: it brings the parsers

    return read_examples(given)
