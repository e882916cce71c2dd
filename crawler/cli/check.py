"""`forager check`: a goal, tried on one page."""

from typing import Annotated

import typer

from crawler.cli import flags
from crawler.cli.goal_flags import A_GOAL, GoalFlags, with_goal_flags
from crawler.cli.inputs.spec import merge, parse_fields, parse_headers, read_cookies, read_spec
from crawler.cli.logs import log_as_text
from crawler.errors import InputError


@with_goal_flags
def check(
    page: Annotated[str, typer.Argument(metavar="URL", help="The page to judge.")],
    *,
    goal: GoalFlags,
    extract: flags.Extract = None,
    render: flags.Render = None,
    delay: flags.Delay = None,
    header: flags.Header = None,
    cookies: flags.Cookies = None,
    user_agent: flags.UserAgent = None,
    spec: flags.SpecFile = None,
    as_json: flags.AsJson = False,
) -> None:
    """Say whether one page is a goal, and why. No crawl is stored."""
    import uvloop

    from crawler.cli.tables import print_check
    from crawler.service.checking import check_page
    from crawler.settings import Settings
    from crawler.spec import CrawlSpec

    log_as_text(quiet=True)
    given = {
        "goal": goal.of_new_goal(),
        "budget": {"pages": 1},
        "politeness": {"delay": delay},
        "render": render,
        "extract": parse_fields(extract or []),
        "headers": parse_headers(header or []),
        "cookies": read_cookies(cookies) if cookies else None,
        "user_agent": user_agent,
    }
    fields = merge(read_spec(spec) if spec else {}, given)
    if "goal" not in fields:
        raise InputError(f"a check needs {A_GOAL}")
    # A spec's headers are for its own seeds, which the page need not be among.
    fields.setdefault("seeds", [page])
    result = uvloop.run(check_page(page, CrawlSpec.parse(fields), Settings.from_environment()))
    if as_json:
        print(result.model_dump_json(indent=2))
    else:
        print_check(result)
