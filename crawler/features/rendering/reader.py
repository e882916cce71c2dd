"""What a visit says of its page's scripts, to the renderer and to the planner."""

from typing import Any

from pydantic import Field

from crawler.document.parsers import parse
from crawler.engine.read.process import ParsedPage
from crawler.engine.visit import Part, Visit
from crawler.features.rendering import scripts
from crawler.features.rendering.scripts import Scripts


class Scripted(Part):
    """How a page depends on its scripts, and whether they were run."""

    is_shell: bool = False
    """Whether it seems to need scripts that have not been run."""
    is_rendered: bool = False
    is_incomplete: bool = False
    """Whether the browser has failed on it, or has lacked something that it asked for."""
    scripts: Scripts | None = Field(None, exclude=True)
    added_text: dict[int, int] = Field({}, exclude=True)
    """The hash and the length of each line that scripts have added. Only the fetcher needs it."""


def with_scripted(visit: Visit, **changes: Any) -> Visit:
    return visit.with_part(visit.part(Scripted).replace(**changes))


def read_shell(page: ParsedPage, visit: Visit) -> Visit:
    """Mark a page that plainly needs its scripts, in a crawl that does not render."""
    if scripts.is_shell(page.document, thorough=False):
        return visit.with_part(Scripted(is_shell=True))
    return visit


def read_scripts(page: ParsedPage, visit: Visit) -> Visit:
    """Note what the scripts of a plain page might do, or what those of a rendered one have done."""
    document = page.document
    if source := page.response.source:
        plain = parse(document.url, source.content_type, source.data, page.rules.limits)
        return visit.with_part(Scripted(added_text=scripts.added_text(plain, document)))
    found, is_shell = scripts.scripts_of(document), scripts.is_shell(document)
    return visit.with_part(Scripted(scripts=found, is_shell=is_shell))
