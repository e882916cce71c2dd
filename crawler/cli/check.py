"""`forager check`: a goal, tried on one page."""

from typing import Annotated

import typer

from crawler.cli import flags
from crawler.cli.field_flags import FieldFlags, check_sample, has_goal
from crawler.cli.goal_flags import A_GOAL, GoalFlags
from crawler.cli.inputs.spec import merge, parse_headers, read_cookies, read_spec
from crawler.cli.logs import log_as_text
from crawler.errors import InputError


@flags.with_flag_groups
def check(
    page: Annotated[
        str | None, typer.Argument(metavar="URL", help="The page to judge. By default the sample.")
    ] = None,
    *,
    goal: GoalFlags,
    picked: FieldFlags,
    render: flags.Render = None,
    delay: flags.Delay = None,
    header: flags.Header = None,
    cookies: flags.Cookies = None,
    user_agent: flags.UserAgent = None,
    spec: flags.SpecFile = None,
    as_json: flags.AsJson = False,
) -> None:
    """Say whether one page is a goal, and why, and show its fields. No crawl is stored."""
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
        **picked.fields(),
        "headers": parse_headers(header or []),
        "cookies": read_cookies(cookies) if cookies else None,
        "user_agent": user_agent,
    }
    fields = merge(read_spec(spec) if spec else {}, given)
    check_sample(fields)
    if (page := page or picked.sample) is None:
        raise InputError("a check needs the URL of a page")
    if not has_goal(fields):
        raise InputError(f"a check needs {A_GOAL}")
    # A spec's headers are for its own seeds, which the page need not be among.
    fields.setdefault("seeds", [page])
    result = uvloop.run(check_page(page, CrawlSpec.parse(fields), Settings.from_environment()))
    if as_json:
        print(result.model_dump_json(indent=2))
    else:
        print_check(result)
