"""Reading a scanned page with RapidOCR, whose package has its models."""

from functools import cache

import pypdfium2
from rapidocr import RapidOCR
from rapidocr.utils.output import RapidOCROutput

from crawler.document.parsers.pdf.retyping import Line

PIXELS = 1700
"""The length of the longer side of the picture that is read."""
RIM = 0.15
"""The blank that the box of a line has all round, in its heights."""


@cache
def _engine() -> RapidOCR:
    # Each further thread counts against the memory that a parser may hold.
    threads = {"EngineConfig.onnxruntime.intra_op_num_threads": 2}
    return RapidOCR(params={"Global.log_level": "critical", "Global.use_cls": False, **threads})


def recognised(page: pypdfium2.PdfPage) -> list[Line]:
    """Return the lines that a picture of the page shows."""
    scale = PIXELS / max(page.get_size())
    found = _engine()(page.render(scale=scale).to_numpy())
    if not isinstance(found, RapidOCROutput) or found.boxes is None:
        return []
    lines = []
    for text, box in zip(found.txts or (), found.boxes / scale, strict=False):
        (left, top), (right, bottom) = box.min(0).tolist(), box.max(0).tolist()
        rim = RIM * min(bottom - top, right - left)
        lines.append(Line(text, left + rim, top + rim, right - rim, bottom - rim))
    return lines
