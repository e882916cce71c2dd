"""What the visit of a rendered page tells of all that the page did not get."""

from collections.abc import Mapping

from crawler.engine.visit import Visit
from crawler.errors import shortened
from crawler.features.rendering.browser.messages import Rendering
from crawler.features.rendering.reader import Scripted, with_scripted
from crawler.features.rendering.scripts import MAX_SHELL_TEXT
from crawler.features.rendering.subresources import PageLoader
from crawler.text.plain import clean


def with_remarks(visit: Visit, rendered: Visit, rendering: Rendering, loader: PageLoader) -> Visit:
    """Note all that the page has missed. Another site's part matters if it has stayed empty."""
    unsent = {**loader.trackers, **rendering.unsent}
    is_empty = rendering.text_length < MAX_SHELL_TEXT and not rendered.part(Scripted).added_text
    is_incomplete = bool(
        rendering.losses
        or loader.is_lacking
        or loader.held
        or (loader.trackers and rendering.has_thrown)
        or (is_empty and (loader.faults or unsent))
    )
    notes = [
        *(each.note for each in rendering.omissions),
        *in_words("not loaded", loader.faults),
        *in_words("not sent without --follow-actions", loader.held),
        *map(clean, rendering.losses),
        *in_words("left out", unsent),
    ]
    limits = [each.setting for each in rendering.omissions]
    limits += dict.fromkeys(error.limit for error in loader.faults.values() if is_incomplete)
    return as_rendered(visit, notes, limits, is_incomplete=is_incomplete)


def as_rendered(
    visit: Visit, notes: list[str], limits: list[str | None], *, is_incomplete: bool
) -> Visit:
    """Mark a visit, and drops its validators: its content can change while its HTML does not."""
    visit = with_scripted(visit, is_rendered=True, is_shell=False, is_incomplete=is_incomplete)
    return visit.replace(
        etag=None,
        last_modified=None,
        notes=visit.notes + notes,
        limits=visit.limits + [limit for limit in limits if limit],
    )


def in_words(fate: str, reasons: Mapping[str, object]) -> list[str]:
    """Give a note that names the first of some requests, if there are any."""
    if not reasons:
        return []
    (request, reason), more = next(iter(reasons.items())), len(reasons) - 1
    rest = f", and {more:,} more" if more else ""
    return [clean(f"{fate}: {shortened(request, 150)} ({reason}){rest}")]
