"""The link graph as GraphML. Written by hand, because graph libraries hold all of it in memory."""

import re
from collections.abc import Iterator
from itertools import pairwise
from xml.sax.saxutils import escape

from crawler.store.results import Results

_NODE_KEYS = {
    "url": "string",
    "page_number": "int",
    "outcome": "string",
    "title": "string",
    "is_goal": "boolean",
}
_NOT_XML = re.compile("[\x00-\x1f\ufffe\uffff]")


def write(results: Results) -> Iterator[bytes]:
    return (f"{line}\n".encode() for line in _lines(results))


def _lines(results: Results) -> Iterator[str]:
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
    for name, kind in _NODE_KEYS.items():
        yield f'<key id="{name}" for="node" attr.name="{name}" attr.type="{kind}"/>'
    yield '<key id="redirect" for="edge" attr.name="redirect" attr.type="boolean"/>'
    yield '<graph edgedefault="directed">'
    for node in results.nodes():
        data = "".join(_data(name, node[name]) for name in _NODE_KEYS if node[name] is not None)
        yield f'<node id="n{node["id"]}">{data}</node>'
    for hops, links in results.links():
        for source, target in pairwise(hops):
            yield f'<edge source="n{source}" target="n{target}">{_data("redirect", True)}</edge>'
        for target in links:
            yield f'<edge source="n{hops[-1]}" target="n{target}"/>'
    yield "</graph></graphml>"


def _data(key: str, value: object) -> str:
    text = str(value).lower() if isinstance(value, bool) else _NOT_XML.sub("", str(value))
    return f'<data key="{key}">{escape(text)}</data>'
