"""The flags that several commands have."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer


def flag(*names: str, value: str | None = None, help: str, under: str | None = None) -> Any:
    """Declare an option. `value` names its argument, and `under` is its group in the help."""
    return typer.Option(*names, metavar=value, help=help, show_default=False, rich_help_panel=under)


def group(title: str) -> Callable[..., Any]:
    """Return a maker of flags that stand under this title in the help."""
    return partial(flag, under=title)


budget_flag = group("Budget (the first that is reached ends the crawl)")
scope_flag = group("Where to go")
output_flag = group("What to hand over")
request_flag = group("Requests and logins")
steering_flag = group("Steering")


Text = str | None
Texts = list[str] | None

CrawlId = Annotated[
    str, typer.Argument(metavar="ID", help="A crawl's id, the start of it, or `last`.")
]
AsJson = Annotated[bool, flag("--json", help="Print JSON.")]
Quiet = Annotated[bool, flag("--quiet", "-q", help="No progress and no summary.")]
Pages = Annotated[int | None, budget_flag(value="N", help="Pages to fetch in all.")]
Goals = Annotated[int | None, budget_flag(value="N", help="Goals to find in all.")]
Seconds = Annotated[float | None, budget_flag(value="S", help="Running time in all.")]
PagesPerSite = Annotated[int | None, budget_flag(value="N", help="Pages to fetch on each site.")]
GoalsPerSite = Annotated[int | None, budget_flag(value="N", help="Goals to find on each site.")]
Patience = Annotated[int | None, budget_flag(value="N", help="Pages in a row without a goal.")]
Save = Annotated[
    Path | None, output_flag(value="DIR", help="Write each goal to a file in this folder.")
]
Header = Annotated[
    Texts, request_flag(value="'K: V'", help="Sent to the seeds' hosts only. Repeatable.")
]
Cookies = Annotated[
    Path | None,
    request_flag(value="FILE", help="Your own login, as a cookie file in the Netscape format."),
]
UserAgent = Annotated[
    Text,
    request_flag(value="TEXT", help="Who to say you are. It also picks the rules in robots.txt."),
]
Delay = Annotated[
    float | None, request_flag(value="S", help="Least seconds between requests to a host (0.25).")
]
Render = Annotated[
    Text,
    request_flag(
        value="WHEN",
        help="Run pages' JavaScript: never (default), auto or always. Needs the extra browser.",
    ),
]
SpecFile = Annotated[
    Path | None, flag(value="FILE", help="A JSON spec. Flags override its fields.")
]

Extract = Annotated[
    Texts,
    output_flag(
        value="NAME=CSS",
        help="A field of each goal: the first match's text. CSS@href gives an attribute, "
        "and NAME[]=CSS all matches. Repeatable.",
    ),
]


def listed(values: Texts) -> Texts:
    """Split the values of a flag that can be repeated, or take several with commas between."""
    return " ".join(values).replace(",", " ").split() if values else None
