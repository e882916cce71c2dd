"""A part of a page as a tree of blocks, whose leaves are the runs of text between them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from turbohtml import Element, Text

from crawler.document.extract.blocks import BLOCKS
from crawler.text.plain import letters

_BLOCK_TAGS = frozenset(BLOCKS.split(",")) - {"br"}


@dataclass(eq=False, slots=True)
class Block:
    """A block element."""

    node: Element
    tag: str
    parent: "Block | None"
    names: str
    """Its tag, classes, id and role, and those of the inline elements just around it."""
    number: int
    start: int
    stop: int = 0
    """The block holds `runs[start:stop]`."""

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
    text: str = ""
    letters: str = ""
    linked: int = 0
    """The number of its letters that lie in links."""
    names: str = ""
    """The names of the inline elements around its longest piece."""
    longest: int = 0

    @property
    def prose(self) -> int:
        return len(self.letters) - self.linked


class Outline(NamedTuple):
    """The blocks, and the runs that have a letter or a digit, both in document order."""

    blocks: list[Block]
    runs: list[TextRun]


def outline(root: Element, names: Callable[[Element, str], str] = lambda *_: "") -> Outline:
    """Outline an element. `names` gives those of an element within some inline names."""
    blocks = [Block(root, root.tag, None, "", 0, 0)]
    runs: list[TextRun] = []
    run = TextRun(blocks[0])
    # Not by recursion, because a page can nest deeper than Python does.
    stack = [(iter(root), blocks[0], False, "")]
    while stack:
        children, block, is_linked, inline = stack[-1]
        for node in children:
            if isinstance(node, Text):
                _extend(run, node, runs, inline, is_linked=is_linked)
            elif not isinstance(node, Element):
                continue
            elif (tag := node.tag) == "br":
                run = TextRun(block)
            elif tag in _BLOCK_TAGS:
                blocks.append(Block(node, tag, block, names(node, inline), len(blocks), len(runs)))
                run = TextRun(blocks[-1])
                stack.append((iter(node), blocks[-1], is_linked, ""))
                break
            else:
                is_link = is_linked or (tag == "a" and node.attr("href") is not None)
                stack.append((iter(node), block, is_link, names(node, inline)))
                break
        else:
            stack.pop()
            block.stop = len(runs)
            if stack and stack[-1][1] is not block:
                run = TextRun(stack[-1][1])
    for run in runs:
        run.text = "".join([node.data for node in run.nodes]).strip()
        if len(run.nodes) > 1:
            run.letters = letters(run.text)
    return Outline(blocks, runs)


def _extend(run: TextRun, node: Text, runs: list[TextRun], inline: str, *, is_linked: bool) -> None:
    run.nodes.append(node)
    if (text := node.data).isspace() or not (more := letters(text)):
        return
    if not run.longest:
        runs.append(run)
        run.letters = more
    if is_linked:
        run.linked += len(more)
    if len(more) > run.longest:
        run.longest, run.names = len(more), inline
