"""The flags that several commands have."""

from pathlib import Path
from typing import Annotated, Any, NamedTuple

import typer

from crawler.errors import InputError


def flag(*names: str, value: str | None = None, help: str) -> Any:
    return typer.Option(*names, metavar=value, help=help, show_default=False)


Text = str | None
Texts = list[str] | None

CrawlId = Annotated[str, typer.Argument(metavar="ID", help="As `forager list` shows it.")]
AsJson = Annotated[bool, flag("--json", help="Print JSON.")]
Quiet = Annotated[bool, flag("--quiet", "-q", help="No progress and no summary.")]
Pages = Annotated[int | None, flag(value="N", help="Budget: pages to fetch in all.")]
Goals = Annotated[int | None, flag(value="N", help="Budget: goals to find in all.")]
Seconds = Annotated[float | None, flag(value="S", help="Budget: running time in all.")]
PagesPerSite = Annotated[int | None, flag(value="N", help="Budget: pages to fetch on each site.")]
GoalsPerSite = Annotated[int | None, flag(value="N", help="Budget: goals to find on each site.")]
Patience = Annotated[int | None, flag(value="N", help="Budget: pages in a row without a goal.")]
Save = Annotated[Path | None, flag(value="DIR", help="Write each goal to a file in this folder.")]
Header = Annotated[Texts, flag(value="'K: V'", help="Sent to the seeds' hosts only. Repeatable.")]
Cookies = Annotated[
    Path | None, flag(value="FILE", help="Your own login, as a cookie file in the Netscape format.")
]
UserAgent = Annotated[
    Text, flag(value="TEXT", help="Who to say you are. It also picks the rules in robots.txt.")
]
Delay = Annotated[
    float | None, flag(value="S", help="Least seconds between requests to a host (0.25).")
]
Render = Annotated[
    Text,
    flag(
        value="WHEN",
        help="Run pages' JavaScript: never (default), auto or always. Needs the extra browser.",
    ),
]
SpecFile = Annotated[
    Path | None, flag(value="FILE", help="A JSON spec. Flags override its fields.")
]

Topic = Annotated[Text, flag(value="WORDS", help="Goal: the main content is about this.")]
TopicThreshold = Annotated[
    float | None, flag(value="X", help="The score from 0 to 1 that --topic needs (0.5).")
]
Listings = Annotated[bool, flag("--listings", help="With --topic: tag and index pages count too.")]
All = Annotated[bool, flag("--all", help="Goal: every page.")]
Like = Annotated[
    Texts, flag(value="URL|PATH", help="Goal: like this page, or those in this folder. Repeatable.")
]
Unlike = Annotated[Texts, flag(value="URL|PATH", help="With --like: and unlike these. Repeatable.")]
TargetsFile = Annotated[
    Path | None, flag(value="FILE", help="Goal: the own page of an entry of this list.")
]
FileType = Annotated[
    Texts,
    flag(
        "--file-type",
        "--content-type",
        value="TYPES",
        help="Goal: a file of such a type, as in pdf,csv or text/csv.",
    ),
]
TextRegex = Annotated[Text, flag(value="RE", help="Goal: the visible text matches.")]
TitleRegex = Annotated[Text, flag(value="RE", help="Goal: the title matches.")]
UrlRegex = Annotated[Text, flag(value="RE", help="Goal: the final URL matches.")]
Selector = Annotated[Text, flag(value="CSS", help="Goal: an element matches.")]
Extract = Annotated[
    Texts,
    flag(
        value="NAME=CSS",
        help="A field of each goal: the first match's text. CSS@href gives an attribute, "
        "and NAME[]=CSS all matches. Repeatable.",
    ),
]

A_GOAL = (
    "a goal (--all, --topic, --like, --targets, --file-type, --text, --title, --url or --selector)"
)


def listed(values: Texts) -> Texts:
    """Those of a flag that can be repeated, or take several with commas between."""
    return " ".join(values).replace(",", " ").split() if values else None


class GoalFlags(NamedTuple):
    """The values of the flags that make up a goal."""

    topic: Text
    topic_threshold: float | None
    like: Texts
    unlike: Texts
    targets: Path | None
    file_type: Texts
    text: Text
    title: Text
    url: Text
    selector: Text
    every: bool
    listings: bool

    def fields(self) -> dict[str, Any]:
        """As the spec's `goal` has them, with their files read. None for a flag not given."""
        from crawler.cli.inputs.examples import read_examples
        from crawler.cli.inputs.lists import read_targets

        if self.unlike and not self.like:
            raise InputError("--unlike needs --like")
        return {
            "topic": self.topic,
            "topic_threshold": self.topic_threshold,
            "examples": {
                "positive": read_examples(self.like) if self.like else None,
                "negative": read_examples(self.unlike) if self.unlike else None,
            },
            "targets": read_targets(self.targets) if self.targets else None,
            "content_types": listed(self.file_type),
            "text": self.text,
            "title": self.title,
            "url": self.url,
            "selector": self.selector,
            "all": self.every or None,
            "listings": self.listings or None,
        }
