"""A part of a page as a tree of blocks, whose leaves are the runs of text between them."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

from turbohtml import Element, Text

from crawler.document.extract.blocks import BLOCKS
from crawler.document.extract.tables import is_layout

_BLOCK_TAGS = frozenset(BLOCKS.split(",")) - {"br"}
_NOT_LETTERS = re.compile(r"[\W_]+")


def letters(text: str) -> str:
    """Return a text's letters and digits, by which it is known however it was laid out."""
    return _NOT_LETTERS.sub("", unicodedata.normalize("NFC", text))


@dataclass(eq=False)
class Block:
    """A block element, with the number of letters in it."""

    node: Element
    parent: "Block | None"
    size: int = 0
    linked: int = 0
    """The number of the block's letters that lie in links."""

    @cached_property
    def tag(self) -> str:
        return self.node.tag

    @cached_property
    def is_layout(self) -> bool:
        return is_layout(self.node)

    def upwards(self) -> Iterator["Block"]:
        """Yield this block, then those around it."""
        block: Block | None = self
        while block:
            yield block
            block = block.parent


@dataclass(eq=False, slots=True)
class TextRun:
    """The text from one edge of a block, or one <br>, to the next."""

    block: Block
    nodes: list[Text] = field(default_factory=list)
    letters: str = ""
    linked: int = 0

    @property
    def prose(self) -> int:
        return len(self.letters) - self.linked


def outline(root: Element) -> tuple[list[Block], list[TextRun]]:
    """Return the blocks, and the runs that have a letter or a digit, both in document order."""
    blocks = [Block(root, None)]
    runs = [TextRun(blocks[0])]
    # Not by recursion, because a page can nest deeper than Python does.
    stack = [(iter(root), blocks[0], False)]
    while stack:
        children, block, is_linked = stack[-1]
        if (node := next(children, None)) is None:
            stack.pop()
            if stack and stack[-1][1] is not block:
                runs.append(TextRun(stack[-1][1]))
        elif isinstance(node, Text):
            _extend(runs[-1], node, is_linked=is_linked)
        elif not isinstance(node, Element):
            continue
        elif (tag := node.tag) in _BLOCK_TAGS:
            blocks.append(Block(node, block))
            runs.append(TextRun(blocks[-1]))
            stack.append((iter(node), blocks[-1], is_linked))
        elif tag == "br":
            runs.append(TextRun(block))
        else:
            is_link = is_linked or (tag == "a" and "href" in node.attrs)
            stack.append((iter(node), block, is_link))
    _measure(blocks, runs)
    return blocks, [run for run in runs if run.letters]


def _extend(run: TextRun, node: Text, *, is_linked: bool) -> None:
    more = letters(node.data)
    run.nodes.append(node)
    run.letters += more
    if is_linked:
        run.linked += len(more)


def _measure(blocks: list[Block], runs: list[TextRun]) -> None:
    for run in runs:
        run.block.size += len(run.letters)
        run.block.linked += run.linked
    for block in reversed(blocks):
        if block.parent:
            block.parent.size += block.size
            block.parent.linked += block.linked
