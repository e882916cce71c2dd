"""What a page hides: the parts that a reader can open are shown, and the others go."""

import re
from itertools import islice

from turbohtml import Element

from crawler.document.dom import ancestors, attribute, find, parent_of, text_length
from crawler.document.extract.blocks import FOLD
from crawler.document.extract.furniture import LONGEST_PLEA, NEVER_CONTENT, lesser

_DIALOGS = "dialog,[role=dialog],[role=alertdialog],[aria-modal=true]"
_UNSEEN = (
    "[hidden],[style*='display:none' i],[style*='display: none' i],"
    "[style*='visibility:hidden' i],[style*='visibility: hidden' i]"
)
_HIDDEN = f"{_UNSEEN},[aria-hidden=true]"
_POINTERS = (
    "aria-controls",
    "data-target",
    "data-bs-target",
    "popovertarget",
    "commandfor",
    "onclick",
    "href",
)
_CONTROLS = ",".join(f"[{name}]" for name in _POINTERS[:-1]) + ",a[href^='#']"
_SWITCH = "button,summary,[role=button],[aria-expanded],[onclick],a[href^='#'],a[href^=javascript]"
_FOLDING = re.compile(
    r"(?i)accordi|collaps|faq|answer|spoiler|expand|toggle|(?<![a-z])(tabs?|tabpanel|pane|slide|"
    r"carousel|gallery|more|details?)(?![a-z])"
)
_CONSENT = re.compile(r"(?i)cookie|consent|gdpr")


def unfold(body: Element) -> None:
    """Show what a reader can unfold, open or switch to, and take out what nobody sees."""
    body.remove("script,style,template")
    for link in body.select(":is(h1,h2,h3,h4,h5,h6,dt):not([id])>a:is([id],[name])"):
        if heading := parent_of(link):  # the link may be about to go
            heading.attrs.setdefault("id", attribute(link, "id") or attribute(link, "name"))
    pointed_at = {
        name
        for control in body.select(_CONTROLS)
        for pointer in _POINTERS
        for name in re.findall(r"[\w:-]+", attribute(control, pointer)[:200])
    }
    for dialog in body.select(_DIALOGS):
        is_opened = attribute(dialog, "id") in pointed_at or dialog.matches("article *")
        _settle(dialog, body, is_opened=is_opened)
    unseen = []
    for node in body.select(_HIDDEN):
        if attribute(node, "id") in pointed_at or _is_fold(node):
            _show(node)
        elif node.matches(_UNSEEN) or text_length(node) < LONGEST_PLEA:
            unseen.append(node)
        else:  # only screen readers are kept from it, and it is more than an icon or a copy
            del node.attrs["aria-hidden"]
    pleas = [node for node in body.select("noscript") if text_length(node) < LONGEST_PLEA]
    # A page hides all of itself behind a dialog, or until its scripts have run.
    for node in pleas + lesser(body, unseen, unless="p,h1"):
        node.extract()
    for node in body.select(_HIDDEN):
        _show(node)
    for node in lesser(body, body.select(NEVER_CONTENT), unless="h1"):
        node.extract()


def _settle(dialog: Element, body: Element, *, is_opened: bool) -> None:
    """Keep a dialog that a reader opens, or that is the page. Others thrust themselves on one."""
    about = f"{attribute(dialog, 'id')} {attribute(dialog, 'class')} {dialog.text[:300]}"
    is_page = find(dialog, "h1") and not lesser(body, [dialog])
    if (is_opened or is_page) and not _CONSENT.search(about):
        dialog.tag = "div"
        _show(dialog)
    else:
        dialog.extract()


def _is_fold(node: Element) -> bool:
    """Say whether a hidden part follows what opens it, or is named as parts that fold are."""
    if not any(map(str.isalnum, node.text)) or node.matches("svg,i,a *,button *"):
        return False
    if attribute(node, "hidden") == "until-found" or attribute(node, "aria-labelledby"):
        return True
    near = (node, *islice(ancestors(node), 2))
    names = (attribute(each, name) for each in near for name in ("class", "id", "role"))
    if _FOLDING.search(" ".join(names)):
        return node.tag != "span" or attribute(node, "aria-hidden") != "true"
    before = next((each for each in node.previous_siblings if isinstance(each, Element)), None)
    if before is None or text_length(before) > LONGEST_PLEA or find(before, "a.headerlink"):
        return False
    return before.tag == "dt" or "?" in before.text[-5:] or find(before, _SWITCH) is not None


def _show(node: Element) -> None:
    for name in ("hidden", "aria-hidden", "style"):
        node.attrs.pop(name, None)
    node.attrs[FOLD] = ""
