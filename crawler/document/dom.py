"""HTML as a tree, and the few ways to read one that turbohtml lacks.

Unlike Lexbor, turbohtml caps the work that hostile markup can cause. It has no wheel for Intel
Macs, where pip compiles it.
"""

from collections.abc import Iterator

import turbohtml
from turbohtml import Element, Node, Text

Tree = turbohtml.Document


def parse_html(markup: str) -> Tree:
    """Return the tree that a browser builds, in which a `<template>` has no children."""
    tree = turbohtml.parse(markup, positions=False, allow_declarative_shadow_roots=False)
    for template in list(tree.iter_elements("template")):
        template.clear()
    return tree


def body_of(tree: Tree) -> Element | None:
    """Return the `<body>`, which a page of frames lacks."""
    children = child_elements(tree.root) if tree.root else ()
    return next((child for child in children if child.tag == "body"), None)


def find_all(element: Element, selector: str) -> list[Element]:
    """Return the matches among an element and its descendants."""
    inside = element.select(selector)
    return [element, *inside] if element.matches(selector) else inside


def find(element: Element, selector: str) -> Element | None:
    """Return the first match among an element and its descendants."""
    return element if element.matches(selector) else element.select_one(selector)


def attribute(element: Element, name: str) -> str:
    """Return an attribute's value, or an empty string if the element lacks it."""
    return element.attr(name) or ""


def tag_of(node: Node | None) -> str:
    """Return an element's name, or an empty string for anything else."""
    return node.tag if isinstance(node, Element) else ""


def own_text(node: Node | None) -> str:
    """Return a text node's text, or an empty string for anything else."""
    return node.data if isinstance(node, Text) else ""


def parent_of(node: Node | None) -> Element | None:
    """Return the element that holds a node, if there is one."""
    parent = node and node.parent
    return parent if isinstance(parent, Element) else None


def child_elements(element: Element) -> Iterator[Element]:
    """Yield the children that are elements."""
    return (child for child in element if isinstance(child, Element))


def ancestors(node: Node) -> Iterator[Element]:
    """Yield a node's ancestors within the body, the nearest first."""
    for ancestor in node.ancestors:
        if not isinstance(ancestor, Element) or ancestor.tag == "body":
            return
        yield ancestor


def text_length(node: Node) -> int:
    """Return the length of a node's text, less the white space around each piece."""
    # turbohtml strips only ASCII, and so leaves a no-break space.
    return len("".join(map(str.strip, node.stripped_strings)))


def linked_length(element: Element) -> int:
    """Return how much of an element's text lies in links."""
    return sum(map(text_length, find_all(element, "a[href]")))
