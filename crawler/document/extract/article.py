"""The content that is handed over: the main part, less the teasers and boxes around an article.

trafilatura is far better than our rules at telling those from an article, but it flattens markup
and drops parts of manuals. So it only votes on the text of our tree, and only for articles.
Text and Markdown both come from that tree, so they cannot disagree.
"""

import re
import warnings
from collections import Counter
from collections.abc import Callable

from turbohtml import Element, Text

from crawler.document.dom import Tree, ancestors, attribute, parse_html
from crawler.document.extract.blocks import HEADINGS
from crawler.document.extract.furniture import is_forum, main_part
from crawler.document.extract.outline import Block, TextRun, letters, outline

MAX_CHARACTERS = 3_000_000
"""The most markup that is voted on. More could take as long as a parser is given."""
PROBE = 20
"""The number of letters in a row that two texts share only if one is from the other."""
LEAST_SHARE = 1 / 2
"""The share of the prose below which a vote has missed the story."""
MAX_NAMES = 1000
PARAGRAPH = 80
"""The letters of prose that make a run more than a label."""

_IS_PUBLISHED = (
    "meta[property='og:type'][content=article],meta[property='article:published_time'],"
    "[itemprop=datePublished],.hentry,form textarea,link[type$='rss+xml'],link[type$='atom+xml']"
)
_MAY_BE_PUBLISHED = (
    "meta[property^='og:'],script[type='application/ld+json'],time,form,"
    "a[href*='facebook.com/'],a[href*='twitter.com/']"
)
_MAY_BE_A_MANUAL = "pre,code,link[rel=up],:is(h1,h2)>a[href^='#']"
_MANUAL_TOOLS = re.compile(
    r"(?i)sphinx|docutils|mkdocs|docusaurus|docbook|doxygen|javadoc|rustdoc|asciidoc|antora|gitbook"
    r"|vitepress|vuepress|starlight|docfx|texi|mdbook"
)
_NEVER_STORY = re.compile(
    r"(?i)(?<![a-z])(newsletter|related|authors?|social|share|sharing)(?![a-z])"
)
_SELDOM_STORY = re.compile(
    r"(?i)newsletter|related|author|social|shar(e|ing)|teaser|subscri|promo|advert|\bads?\b|banner"
    r"|byline|\bmeta|widget|recommend|popular|login|paywall|pagination|sidebar|calendar"
)
_SPAN = re.compile(r"(?i)(?<=col|row)span(?=\s*=)")
_ITEMS = ("li", "td", "th", "dd", "dt", "pre")
_CONTAINERS = ("div", "section", "article", "main", "header", "form", "aside", "figure", "button")


def article(markup: str) -> Element | None:
    """Return the element that holds the content, in a tree from which all else has been removed."""
    tree = parse_html(markup)
    needs_vote = len(markup) <= MAX_CHARACTERS and _is_article(tree)
    root = main_part(tree)
    if root is not None and needs_vote:
        blocks, runs = outline(root)
        is_voted = _vote(markup)
        if kept := _chosen(blocks, runs, {run for run in runs if is_voted(run.letters)}):
            _prune(blocks, runs, kept)
    return root


def _is_article(tree: Tree) -> bool:
    """Say whether a page is an article."""
    # A manual or a thread is none. It has little beside its content, and all of that counts.
    generators = " ".join(
        attribute(meta, "content") for meta in tree.select("meta[name=generator]")
    )
    if is_forum(tree) or _MANUAL_TOOLS.search(generators):
        return False
    if tree.select_one(_IS_PUBLISHED):
        return True
    return bool(tree.select_one(_MAY_BE_PUBLISHED)) and not tree.select_one(_MAY_BE_A_MANUAL)


def _vote(markup: str) -> Callable[[str], bool]:
    """Return a test of whether trafilatura keeps a run's letters."""
    with warnings.catch_warnings(action="ignore"):  # of a SOCKS proxy, which it will not need
        import trafilatura  # late: it is slow to load

    # It would fill in each cell that a span covers, which a small page can make millions.
    text = trafilatura.extract(_SPAN.sub("", markup), include_comments=False) or ""
    whole = letters(text)
    parts = {letters(part) for line in text.split("\n") for part in (line, *line.split("|"))}

    def is_voted(run: str) -> bool:
        if run in parts or len(run) < PROBE:
            return run in parts
        starts = range(0, len(run) - PROBE + 1, max(PROBE, len(run) // 5))
        return 2 * sum(run[start : start + PROBE] in whole for start in starts) >= len(starts)

    return is_voted


def _chosen(blocks: list[Block], runs: list[TextRun], voted: set[TextRun]) -> set[TextRun]:
    """Return the voted runs, less teasers, and with those that a reader would miss among them."""
    voted_prose = sum(run.prose for run in voted)
    boxes = _box_names(blocks, voted)
    kept = {run for run in voted if not (_is_teaser(run) or _NEVER_STORY.search(boxes[run.block]))}
    free = [run for run in runs if run not in voted and not _SELDOM_STORY.search(boxes[run.block])]
    kept.update(filter(_is_code_or_data, free))
    paragraphs = [run for run in free if run.prose >= PARAGRAPH]
    if voted_prose < LEAST_SHARE * (voted_prose + sum(run.prose for run in paragraphs)):
        kept.update(paragraphs)
    if not kept:
        return kept
    kept |= _headline(runs, kept)
    kept |= _in_flow(free, kept)
    ordered = [run for run in runs if run in kept]
    while ordered and ordered[-1].block.tag in HEADINGS:  # of a box that has gone
        ordered.pop()
    return set(ordered)


def _box_names(blocks: list[Block], voted: set[TextRun]) -> dict[Block, str]:
    """Return the classes and ids on and around each block, up to what holds the story."""
    held: Counter[Block] = Counter()
    for run in voted:
        held[run.block] += run.prose
    for block in reversed(blocks):
        if block.parent:
            held[block.parent] += held[block]
    names = {blocks[0]: ""}
    for block in blocks:
        if block.parent:
            # The id of a heading or a section is only its words.
            own_id = attribute(block.node, "id") if block.tag == "div" else ""
            own = f"{attribute(block.node, 'class')} {own_id}"
            is_box = 2 * held[block] < held[blocks[0]] or not held[block]
            names[block] = f"{own} {names[block.parent]}"[:MAX_NAMES] if is_box else ""
    return names


def _is_teaser(run: TextRun) -> bool:
    """Say whether a run is a headline that is all a link, and not to itself."""
    if run.prose or len(run.letters) <= PROBE or run.block.tag not in ("div", *HEADINGS[1:]):
        return False
    link = next((each for each in ancestors(max(run.nodes, key=_length)) if each.tag == "a"), None)
    return link is None or not attribute(link, "href").startswith("#")


def _length(text: Text) -> int:
    return len(text.data)


def _is_code_or_data(run: TextRun) -> bool:
    block = next((each for each in run.block.upwards() if each.tag in ("pre", "table")), None)
    return block is not None and (block.tag == "pre" or _is_data(block))


def _is_data(table: Block) -> bool:
    return 2 * table.linked < table.size and not table.is_layout


def _in_flow(runs: list[TextRun], kept: set[TextRun]) -> set[TextRun]:
    """Return further paragraphs, headings and lists in the containers of the story's own."""
    flows = {_flow(run) for run in kept if run.block.tag not in HEADINGS}
    return {run for run in runs if _flow(run) in flows and (run.prose or run.block.tag in _ITEMS)}


def _flow(run: TextRun) -> Block:
    """Return the nearest block that is a mere container."""
    return next(each for each in run.block.upwards() if each.tag in _CONTAINERS or not each.parent)


def _headline(runs: list[TextRun], kept: set[TextRun]) -> set[TextRun]:
    """Return the last <h1> before the story, which trafilatura often leaves to the metadata."""
    headline: Block | None = None
    for run in runs:
        if run.block.tag == "h1":
            headline = run.block
        elif run in kept and run.prose >= PARAGRAPH and headline:
            break
    return {run for run in runs if run.block is headline}


def _prune(blocks: list[Block], runs: list[TextRun], kept: set[TextRun]) -> None:
    holding = {block for run in kept for block in run.block.upwards()}
    for run in runs:
        if run not in kept and run.block in holding:
            for node in run.nodes:
                node.extract()
    for block in blocks:
        if block not in holding and block.parent in holding and block.size:
            block.node.extract()
