"""PDFs and Word files, written by libraries other than those that read them."""

import io
import textwrap

import docx
from PIL import Image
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
