"""The elements that break a line, and an element's text as such lines."""

import unicodedata
from collections.abc import Iterator

from selectolax.lexbor import LexborNode

from crawler.page.text import collapse, without_controls

INVISIBLE = ["script", "style", "noscript", "template"]
HEADINGS = ("h1", "h2", "h3", "h4", "h5", "h6")
BLOCKS = (
    "address,article,aside,blockquote,br,button,caption,dd,details,div,dl,dt,fieldset,figcaption,"
    "figure,footer,form,h1,h2,h3,h4,h5,h6,header,hr,legend,li,main,nav,ol,option,p,pre,section,"
    "summary,table,td,th,tr,ul"
)

# Marks put into a copy of the tree, which survive until its text is taken.
_BREAK, _VERBATIM = "\ufdd0", "\ufdd1"


def lines(root: LexborNode) -> str:
    """A line for each block, and `<pre>` as it is."""
    copy = root.clone()
    for block in copy.css(f":is({BLOCKS}):not(pre *,td>p:only-child,th>p:only-child)"):
        if block.mem_id != copy.mem_id:
            mark = " " if block.tag in ("td", "th") else _BREAK
            block.insert_before(mark + _VERBATIM * (block.tag == "pre"))
            block.insert_after(mark)
    # Some highlighters make each line an element.
    for line in reversed(copy.css("pre :is(br,div,p,li)")):
        if not (line.text().endswith("\n") or (line.tag != "br" and _starts_a_line(line.next))):
            line.insert_after("\n")
    parts = (
        part[1:].strip("\n") if part.startswith(_VERBATIM) else collapse(part)
        for part in (_VERBATIM * (root.tag == "pre") + copy.text()).split(_BREAK)
    )
    return unicodedata.normalize("NFC", without_controls("\n".join(filter(None, parts))))


def ancestors(node: LexborNode) -> Iterator[LexborNode]:
    """The nearest first, as far as they lie within the body."""
    while (parent := node.parent) is not None and parent.tag != "body":
        yield (node := parent)


def _starts_a_line(node: LexborNode | None) -> bool:
    return node is not None and (node.text_content or "").startswith("\n")


def text_length(node: LexborNode) -> int:
    return len(node.text(strip=True))


def linked_length(node: LexborNode) -> int:
    """How much of a node's text lies in links."""
    return sum(map(text_length, node.css("a[href]")))
