"""Reading a scanned page with RapidOCR, whose package has its models.

The lines that it finds are typed onto a blank page, so that they are laid out like any other's.
"""

import ctypes
import io
import re
from contextlib import closing
from functools import cache
from statistics import median

import pypdfium2
from liteparse import ParsedPage
from pypdfium2 import raw
from rapidocr import RapidOCR

from crawler.document.parsers.pdf.layout import laid_out

PIXELS = 1700
"""The length of the longer side of the picture that is read."""
RIM = 0.15
"""The blank that the box of a line has all round, in its heights."""
SAME_SIZE = 1.25
"""Lines whose heights differ by less than this factor from the usual one have the body's font."""

_FOREIGN = re.compile(r"[^\x20-\x7e]+")
_STAND_IN = re.compile(r"qzq(\d+)z")


@cache
def _engine() -> RapidOCR:
    # More threads would take more memory than a parser may hold.
    threads = {"EngineConfig.onnxruntime.intra_op_num_threads": 2}
    return RapidOCR(params={"Global.log_level": "critical", "Global.use_cls": False, **threads})


def read_scan(page: pypdfium2.PdfPage) -> ParsedPage:
    width, height = page.get_size()
    scale = PIXELS / max(width, height)
    found = _engine()(page.render(scale=scale).to_numpy())
    texts = found.txts or ()
    boxes = [(*(box.min(0) / scale), *(box.max(0) / scale)) for box in found.boxes] if texts else []
    usual = median([bottom - top for _, top, _, bottom in boxes] or [0])
    foreign: list[str] = []

    def stand_in(letters: re.Match[str]) -> str:  # the font has no others than ASCII
        foreign.append(letters[0])
        return f"qzq{len(foreign) - 1}z"

    with closing(pypdfium2.PdfDocument.new()) as pdf, closing(pdf.new_page(width, height)) as blank:
        base = 0.0
        for text, (left, top, right, bottom) in zip(texts, boxes, strict=True):
            size = bottom - top if bottom - top > SAME_SIZE * usual else usual
            own = height - (top + bottom) / 2 - size / 4
            base = base if abs(own - base) < usual / 3 else own  # the cells of a row are in line
            rim = min(RIM * size, (right - left) / 4)
            place = left + rim, base, right - rim
            _type(pdf, blank, _FOREIGN.sub(stand_in, text), place, (1 - 2 * RIM) * size)
        blank.gen_content()
        pdf.save(file := io.BytesIO())
    (typed,) = laid_out(file.getvalue(), 1)
    _restore(typed, foreign)
    return typed


def _type(
    pdf: pypdfium2.PdfDocument,
    page: pypdfium2.PdfPage,
    text: str,
    place: tuple[float, float, float],
    size: float,
) -> None:
    """Put a line on a page, stretched from the left to the right of its place."""
    left, base, right = place
    line = pypdfium2.PdfObject(raw.FPDFPageObj_NewTextObj(pdf, b"Helvetica", size), pdf=pdf)
    written = ctypes.create_string_buffer(f"{text}\0".encode("utf-16-le"))
    raw.FPDFText_SetText(line, ctypes.cast(written, raw.FPDF_WIDESTRING))
    page.insert_obj(line)
    stretch = (right - left) / (line.get_bounds()[2] or 1)
    line.transform(pypdfium2.PdfMatrix(stretch, 0, 0, 1, left, base))


def _restore(page: ParsedPage, foreign: list[str]) -> None:
    def restored(text: str) -> str:
        return _STAND_IN.sub(lambda n: "".join(foreign[int(n[1]) :][:1]), text)

    for item in page.text_items:
        item.text = restored(item.text)
    for block in page.blocks or ():
        block.text = block.text and restored(block.text)
        block.lines = block.lines and [restored(line) for line in block.lines]
        for row in (block.header or [], *(block.rows or ())):
            for cell in row:
                cell.text = restored(cell.text)
