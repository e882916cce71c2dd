"""Measure how right the pages are that a topic keeps, and the content that is handed over."""

from benchmarks.content import kinds, main_text, marks, pdf_tables, pdfs, topics, whole
from benchmarks.parts import run

PARTS = {
    "topics": topics.report,
    "marks": marks.report,
    "text": main_text.report,
    "kinds": kinds.report,
    "whole": whole.report,
    "pdfs": pdfs.report,
    "tables": pdf_tables.report,
}

if __name__ == "__main__":
    run(__package__, __doc__, PARTS)
