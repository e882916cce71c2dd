"""The elements that break a line, and an element's text as such lines."""

import unicodedata
from copy import deepcopy

from turbohtml import Element, Text

from crawler.document.dom import own_text
from crawler.text.plain import collapse, without_controls

INVISIBLE = ["script", "style", "noscript", "template"]
HEADINGS = ("h1", "h2", "h3", "h4", "h5", "h6")
BLOCKS = (
    "address,article,aside,blockquote,br,button,caption,center,dd,details,div,dl,dt,fieldset,"
    "figcaption,figure,footer,form,h1,h2,h3,h4,h5,h6,header,hr,legend,li,main,nav,ol,option,p,pre,"
    "section,summary,table,td,th,tr,ul"
)
FOLD = "data-fold"
"""The attribute that marks a part which a reader has to open."""

_LINE_BLOCKS = f":is({BLOCKS}):not(pre *,td>p:only-child,th>p:only-child)"
# Marks put into a copy of the tree, which survive until its text is taken.
_BREAK, _VERBATIM = "\ufdd0", "\ufdd1"


def lines(root: Element) -> str:
    """Return an element's text with a line for each block, and `<pre>` as it is."""
    copy = deepcopy(root)
    for block in copy.select(_LINE_BLOCKS):
        mark = " " if block.tag in ("td", "th") else _BREAK
        block.insert_before(Text(mark + _VERBATIM if block.tag == "pre" else mark))
        block.insert_after(Text(mark))
    # Some highlighters make each line an element.
    for line in reversed(copy.select("pre :is(br,div,p,li)")):
        is_followed = line.tag != "br" and own_text(line.next_sibling).startswith("\n")
        if not (is_followed or line.text.endswith("\n")):
            line.insert_after(Text("\n"))
    text = _VERBATIM + copy.text if root.tag == "pre" else copy.text
    parts = (
        part[1:].strip("\n") if part.startswith(_VERBATIM) else collapse(part)
        for part in text.split(_BREAK)
    )
    return unicodedata.normalize("NFC", without_controls("\n".join(filter(None, parts))))
