"""Pages that answer 200, but say that the site is down or that the page is missing."""

import re
from typing import Literal

from crawler.document.document import Document

Notice = Literal["empty", "outage", "missing"]

SHORT_TEXT = 400
"""The most text of a page that is searched whole, and not only in its title and headline."""

_OUTAGE = re.compile(
    r"(?i)\bback (soon|shortly|online)\b|be right back|maintenance mode|^\W*maintenance\b"
    r"|(under(going)?|for|scheduled|planned|site) maintenance|under construction|try again later"
    r"|(temporarily|currently|service|briefly) (unavailable|down|offline)"
    r"|database (connection|error)|internal server error|bad gateway|gateway time-?out"
    r"|too many requests|technical difficulties"
    r"|wartungs(arbeiten|modus)|(gleich|bald) wieder (da|zurück)|vorübergehend nicht"
    r"|en maintenance|(en|de) mantenimiento|in manutenzione|em manutenção|in onderhoud"
    r"|техническ\w+ работ|メンテナンス|维护中|維護中|점검 ?중"
)
_MISSING = re.compile(
    r"(?i)(?<![\w.-])404(?![\w.-])|not (be )?found"
    r"|(can.t|cannot|couldn.t|could not) (be )?f(ou|i)nd"
    r"|no such page|page (does ?n.t|does not|no longer) exists?|nothing (was )?found"
    r"|nicht gefunden|introuvable|non trouvée|no encontrad|non trovat|não encontrad|niet gevonden"
    r"|nie znalezion|не найден|見つかりません|页面不存在|找不到|찾을 수 없"
)


def notice_in(document: Document) -> Notice | None:
    """Return what a page's wording says of it.

    That counts only if the page has lost its content.
    """
    if not document.is_html:
        return None
    if not document.text:
        return "empty"
    heading = document.tree().select_one("h1")
    lines = [document.title, heading.text[:SHORT_TEXT] if heading else ""]
    if len(document.text) <= SHORT_TEXT:
        lines.append(document.text)
    for line in lines:
        if _MISSING.search(line):
            return "missing"
        if _OUTAGE.search(line):
            return "outage"
    return None
