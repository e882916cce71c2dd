"""How far a value reaches from the spot at which it was found."""

from crawler.document.rows.labels import COLONS, key_of
from crawler.document.rows.page import BLOCK_TAGS, Box, Page
from crawler.document.rows.sample import paths, shapes
from crawler.document.rows.sample.scope import Spot
from crawler.text.plain import collapse

_LOOSE = ""
"""The step of a text that lies directly in the element around a value."""


class Extent:
    """What the sample's value was made of, and what came after it."""

    def __init__(self, page: Page, spot: Spot) -> None:
        self._text = page.text(spot.start, spot.stop)
        self._is_loose, self._size = spot.is_loose, spot.stop - spot.start
        self._is_figure = shapes.is_figure(self._text)
        self._frame = frame = page.around(spot.start, spot.stop - 1)
        self._begins_frame = spot.start == frame.start
        self._has_lines = "\n" in page.gaps[spot.start + 1 : spot.stop]
        self._steps = {_step_in(frame, page, at) for at in range(spot.start, spot.stop)} | {_LOOSE}
        has_next = frame.holds(spot.stop)
        self._next_step = _step_in(frame, page, spot.stop) if has_next else None
        self._next_key = key_of(page.texts[spot.stop]) if has_next else None
        is_on_line = has_next and page.gaps[spot.stop] != "\n"
        self._is_fixed = (self._size == 1 and self._is_figure) or (
            is_on_line and self._size == 1 and self._next_step in self._steps
        )
        """Whether the value is one text, since more of its sort would be something else."""

    def text(self, page: Page, spot: Spot) -> str:
        """Return the whole text of the value that was found at a spot."""
        texts = self._run(page, spot) if spot.is_loose else range(spot.start, spot.stop)
        whole = page.text(texts.start, texts.stop)
        if not self._is_figure or not 1 < len(texts) < 30:
            return whole
        # A price may have gained a former price or a remark, which the sample had not.
        shown = [
            at
            for at in texts
            if page.holders[at].is_struck == spot.box.is_struck
            and page.holders[at].is_hidden == spot.box.is_hidden
        ]
        joined = collapse("".join(page.gaps[at] + page.texts[at] for at in shown))
        parts = [page.texts[at] for at in shown] if self._size == 1 else []
        readings = [each for each in (joined, *parts) if each] or [whole]
        return max(readings, key=lambda each: shapes.likeness(self._text, each))

    def _run(self, page: Page, spot: Spot) -> range:
        start, stop = spot.start, spot.stop
        if self._is_fixed:
            return range(start, stop)
        frame = max(spot.box.upwards(), key=lambda box: paths.likeness(self._frame.path, box.path))
        while frame.holds(stop) and self._goes_on(page, frame, stop, stop):
            stop += 1
        while self._begins_frame and start > frame.start:
            if not self._goes_on(page, frame, start - 1, start):
                break
            start -= 1
        return range(start, stop)

    def _goes_on(self, page: Page, frame: Box, at: int, gap: int) -> bool:
        """Say whether a text belongs to the value that it touches across a gap."""
        text, step = page.texts[at], _step_in(frame, page, at)
        if page.gaps[gap] == "\n" and not self._has_lines:
            return False
        if self._next_key and key_of(text) == self._next_key:
            return False
        if text.endswith(COLONS) and step in ("b", "strong", "label"):
            return False
        if step in self._steps:
            return True
        if step == self._next_step:
            return False
        return step in paths.FORMATTING or (self._has_lines and step in BLOCK_TAGS)


def _step_in(frame: Box, page: Page, at: int) -> str:
    """Return the step of the frame's child that holds a text."""
    child = page.child_holding(frame, at)
    return child.step if child else _LOOSE
