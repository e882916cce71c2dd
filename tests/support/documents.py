"""PDFs and Word files, written by libraries other than those that read them."""

import io
import textwrap
import zlib
from operator import methodcaller

import docx
import pypdfium2
from PIL import Image
from reportlab.lib.utils import ImageReader
from reportlab.pdfgen.canvas import Canvas

from crawler.document.media import DOCX, PDF
from tests.support.site import Reply


def pdf(heading, *pages, title="untitled", link=None, password=None):
    file = io.BytesIO()
    canvas = Canvas(file, encrypt=password, invariant=True)
    canvas.setTitle(title)
    canvas.setAuthor("The Agency")
    canvas.setFontSize(24)
    canvas.drawString(70, 780, heading)
    if link:
        canvas.linkURL(link, (70, 775, 400, 800))
    for text in pages or [""]:
        canvas.setFontSize(11)
        lines = [line for paragraph in text.split("\n") for line in textwrap.wrap(paragraph, 60)]
        for number, line in enumerate(lines):
            canvas.drawString(70, 740 - 14 * number, line)
        canvas.showPage()
    canvas.save()
    return file.getvalue()


def scanned(cover, pages):
    """A typed cover, and then pages that are one picture each, with a page number."""
    file = io.BytesIO()
    canvas = Canvas(file, invariant=True)
    canvas.drawString(70, 780, cover)
    for number in range(pages):
        canvas.showPage()
        canvas.drawInlineImage(Image.new("L", (8, 8), 200), 0, 0, 595, 842)
        canvas.drawString(300, 20, str(number + 2))
    canvas.save()
    return file.getvalue()


def typeset(*pages):
    """Each page is a list of `(x, y, text)`, or of functions that draw on the canvas."""
    canvas = Canvas(file := io.BytesIO(), invariant=True)
    for items in pages:
        canvas.setFontSize(11)
        for item in items:
            item(canvas) if callable(item) else canvas.drawString(*item)
        canvas.showPage()
    canvas.save()
    return file.getvalue()


def column(text, x=70, y=740, width=80):
    return [(x, y - 14 * n, line) for n, line in enumerate(textwrap.wrap(text, width))]


def grid(rows, y=600):
    return [
        (70 + 130 * across, y - 22 * down, cell)
        for down, row in enumerate(rows)
        for across, cell in enumerate(row)
    ]


def photographed(body):
    """The same pages as pictures, without any text."""
    pictures = [page.render(scale=2).to_pil() for page in pypdfium2.PdfDocument(body)]
    return typeset(
        *([methodcaller("drawImage", ImageReader(each), 0, 0, 595, 842)] for each in pictures)
    )


def by_hand(content, font=b"null"):
    """One page with these operators, for what no library would write."""
    stream = zlib.compress(content)
    objects = [
        b"<</Type/Catalog/Pages 2 0 R>>",
        b"<</Type/Pages/Kids[3 0 R]/Count 1>>",
        b"<</Type/Page/Parent 2 0 R/Contents 4 0 R/Resources<</Font<</F %s>>>>>>" % font,
        b"<</Filter/FlateDecode/Length %d>>stream\n%s\nendstream" % (len(stream), stream),
    ]
    numbered = (b"%d 0 obj%s endobj\n" % each for each in enumerate(objects, 1))
    return b"%PDF-1.4\n" + b"".join(numbered) + b"trailer<</Root 1 0 R>>"


def word(heading, text, title=""):
    file, document = io.BytesIO(), docx.Document()
    document.core_properties.title = title
    document.sections[0].header.paragraphs[0].text = "Running head"
    document.add_heading(heading, 1)
    document.add_paragraph(text)
    for cell, value in zip(document.add_table(1, 2).rows[0].cells, ["2024", "7"], strict=True):
        cell.text = value
    document.save(file)
    return file.getvalue()


def served(body):
    return Reply(body, headers={"Content-Type": PDF if body.startswith(b"%PDF") else DOCX})
