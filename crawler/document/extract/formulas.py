"""Formulas, however a page writes them, as one kind of element that holds their TeX."""

import re

from turbohtml import Element, Text

from crawler.document.dom import attribute, find, parent_of
from crawler.document.extract.mathml import tex_of
from crawler.text.plain import collapse

FORMULA = "tex-formula"
"""The element whose text is TeX between dollar signs."""

_SCRIPTS = "script[type^='math/tex']"
_DRAWN = ":is(span,div):is([class^=MathJax],[class*=' MathJax'])"
_WRAPPERS = ".katex,.katex-display,.mwe-math-element,mjx-container"
_PICTURES = "img.math[alt],img.latex[alt],div.math>p>img[alt]"
_TYPESETTER = re.compile(r"(?i)mathjax|katex")
_DOLLARS_ARE_ON = re.compile(r"""(inlineMath.{0,60}|left\W{1,4})["']\$["']""", re.DOTALL)
_DELIMITED = (
    r"\\\((?P<inline>.{1,2000}?)\\\)|\\\[(?P<shown>.{1,5000}?)\\\]|\$\$(?P<block>.{1,5000}?)\$\$"
)
_WRITTEN = re.compile(_DELIMITED, re.DOTALL)
_WRITTEN_WITH_DOLLARS = re.compile(
    _DELIMITED + r"|(?<!\\)\$(?P<plain>[^$\s](?:[^$]{0,2000}[^$\s\\])?)\$(?!\d)", re.DOTALL
)
_MAX_OPENINGS = 500
_COMMENT = re.compile(r"(?<!\\)%.*\n")


def restore_formulas(body: Element, scripts: str) -> None:
    """Put a `FORMULA` in the place of each formula. `scripts` is what the page runs."""
    if written := body.select(_SCRIPTS):
        body.remove(_DRAWN)
    for script in written:
        _replace(script, script.text, is_block="display" in attribute(script, "type"))
    for math in body.select("math:not(math math)"):
        whole = math
        while (around := parent_of(whole)) and (wrapper := around.closest(_WRAPPERS)):
            whole = wrapper
        is_block = attribute(math, "display") == "block" or whole.has_class("katex-display")
        given = find(math, "annotation[encoding*=tex i]")
        tex = given.text if given else attribute(math, "alttext") or tex_of(math)
        _replace(whole, tex, is_block=is_block)
    for picture in body.select(_PICTURES):
        _replace(picture, attribute(picture, "alt"), is_block=False)
    is_typeset = _TYPESETTER.search(scripts)
    pattern = _WRITTEN_WITH_DOLLARS if is_typeset and _DOLLARS_ARE_ON.search(scripts) else _WRITTEN
    for part in [body] if is_typeset else body.select(".math,.arithmatex"):
        for text in [node for node in part.descendants if isinstance(node, Text)]:
            _split(text, pattern)


def _split(text: Text, pattern: re.Pattern[str]) -> None:
    """Take the formulas out of a text that a script would typeset."""
    data, start = text.data, 0
    # Each opening that is never closed costs a search.
    openings = data.count("\\(") + data.count("\\[") + data.count("$")
    if not 0 < openings <= _MAX_OPENINGS:
        return
    if (parent := parent_of(text)) is None or parent.closest(f"pre,code,script,{FORMULA}"):
        return
    for found in pattern.finditer(data):
        kind = str(found.lastgroup)
        text.insert_before(Text(data[start : found.start()]))
        text.insert_before(_formula(found[kind], is_block=kind in ("shown", "block")))
        start = found.end()
    text.data = data[start:]


def _replace(node: Element, tex: str, *, is_block: bool) -> None:
    if node.parent is not None:
        node.replace_with(_formula(tex, is_block=is_block))


def _formula(tex: str, *, is_block: bool) -> Element:
    tex = collapse(_COMMENT.sub("", tex).replace("% <![CDATA[", "").replace("%]]>", ""))
    dollars = "$$" if is_block else "$"
    formula = Element(FORMULA)
    formula.set_text(f"{dollars}{tex}{dollars}" if tex else "")
    return formula
