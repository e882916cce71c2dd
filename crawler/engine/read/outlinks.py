"""A page's links as its visit reports them: those to follow, and those that are held back."""

from typing import Any

from crawler.document import actions, media
from crawler.document.cards import card_matches
from crawler.document.document import Document, Link
from crawler.engine.read.page_rules import PageRules
from crawler.records.obstacles import Cause
from crawler.url import urls


def outlinks(document: Document, rules: PageRules, *, is_nofollow: bool) -> dict[str, Any]:
    """Return the fields of a visit that tell of the page's links."""
    links = [*document.links, *_wanted_sources(document, rules)]
    if is_nofollow:
        return {"held": {link.url: (Cause.NOFOLLOW, link.anchor) for link in links}}
    held = {}
    if not rules.follows_actions:
        acting = actions.acting_links(links, is_logged_in=rules.is_logged_in)
        held = {link.url: (Cause.ACTIONS, link.anchor) for link in acting}
        links = [link for link in links if link.url not in held] if held else links
    steering = rules.judge.steering
    of_cards = card_matches(document, steering) if rules.reads_cards else {}
    matches = {link.url: steering.link_matches(link) if link.mentions else 0 for link in links}
    for url in of_cards.keys() & matches.keys():
        matches[url] |= of_cards[url]
    return {
        "held": held,
        "links": matches,
        "descriptions": {
            link.url: (link.anchor, link.context, link.dom_path)
            for link in links
            if link.dom_path is not None
        },
    }


def _wanted_sources(document: Document, rules: PageRules) -> list[Link]:
    """Return the pictures, sounds and films in a page, as far as the goal names their types."""
    types = rules.judge.goal.content_types or ()
    if not any(name.startswith(("image/", "audio/", "video/")) for name in types):
        return []
    base, limits = document.base or document.url, rules.limits
    written = (each for each in document.sources[: limits.links] if len(each) <= limits.url_length)
    found = dict.fromkeys(filter(None, (urls.resolve(each, base) for each in written)))
    linked = {link.url for link in document.links}
    return [
        Link(url, "", "", "img", {""})
        for url in found
        if url not in linked and (media.surely_named(url) or "") in types
        if len(url) <= limits.url_length
    ]
