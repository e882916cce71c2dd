"""The TeX of a formula that a page gives only as presentation MathML."""

import re

from turbohtml import Element

from crawler.document.dom import attribute, child_elements

MAX_DEPTH = 50

_LAYOUTS = {
    "mfrac": (2, r"\frac{{{}}}{{{}}}"),
    "mroot": (2, r"\sqrt[{1}]{{{0}}}"),
    "msub": (2, "{}_{{{}}}"),
    "msup": (2, "{}^{{{}}}"),
    "msubsup": (3, "{}_{{{}}}^{{{}}}"),
    "munder": (2, r"\underset{{{1}}}{{{0}}}"),
    "mover": (2, r"\overset{{{1}}}{{{0}}}"),
    "munderover": (3, "{}_{{{}}}^{{{}}}"),
}
"""The number of parts and the template of each element that arranges others."""
_UNSEEN = ("annotation", "annotation-xml", "mphantom")
# Other signs stay as they are: MathJax and KaTeX read Unicode.
_SIGNS = str.maketrans(
    {
        **{sign: f"\\{sign}" for sign in "{}$%#&_"},
        **dict.fromkeys("\u2061\u2062\u2063\u2064", ""),  # operators that are not drawn
        "\\": r"\backslash ",
        "^": r"\wedge ",
        "\N{MINUS SIGN}": "-",
    }
)
_ONE_ATOM = re.compile(r"\w+|.|\\mathrm\{\w+\}")


def tex_of(node: Element, depth: int = 0) -> str:
    """Return the TeX that draws an element of MathML."""
    tag, children = node.tag, list(child_elements(node))
    if tag in _UNSEEN:
        return ""
    if not children or depth > MAX_DEPTH:
        return _token(tag, node.text.strip().translate(_SIGNS))
    parts = [tex_of(child, depth + 1) for child in children]
    count, template = _LAYOUTS.get(tag, (0, ""))
    if count == len(parts):
        if template.startswith("{}") and not _ONE_ATOM.fullmatch(parts[0]):
            parts[0] = f"{{{parts[0]}}}"
        return template.format(*parts)
    return _row(node, parts)


def _token(tag: str, text: str) -> str:
    if tag == "mtext" and text:
        return rf"\text{{{text}}}"
    return rf"\mathrm{{{text}}}" if tag == "mi" and len(text) > 1 and text.isalpha() else text


def _row(node: Element, parts: list[str]) -> str:
    match node.tag:
        case "msqrt":
            return rf"\sqrt{{{''.join(parts)}}}"
        case "mtable":
            return r"\begin{matrix}" + r" \\ ".join(parts) + r"\end{matrix}"
        case "mtr":
            return " & ".join(parts)
        case "mfenced":
            opening, closing = attribute(node, "open") or "(", attribute(node, "close") or ")"
            return opening.translate(_SIGNS) + ",".join(parts) + closing.translate(_SIGNS)
    return "".join(parts)
