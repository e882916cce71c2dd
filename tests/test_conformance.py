"""The public test sets for robots.txt, URLs and encodings, which docs/guarantees.md names."""

import json
import os
import re
from pathlib import Path

import pytest
from w3lib.encoding import resolve_encoding

from crawler.http.rules import Rules
from crawler.text.encoding import encoding_of
from crawler.url import urls

BESIDE = Path(__file__).parents[2] / "shared" / "conformance"
SETS = Path(os.environ.get("CONFORMANCE_SETS", BESIDE))

pytestmark = pytest.mark.skipif(not SETS.is_dir(), reason="CONFORMANCE_SETS names no folder")


def test_robots_txt():
    cases = [case for case in json.loads((SETS / "robots.json").read_text()) if case["standard"]]
    misses = [
        case["group"]
        for case in cases
        if Rules(case["robots_latin1"].encode("latin-1"), case["agent"]).allows(case["url"])
        != case["allowed"]
    ]
    # These compare paths without normalising percent-encoding, against RFC 9309, section 2.2.2.
    assert (len(cases), misses) == (124, ["non-ascii-paths"] * 3)


def test_urls():
    cases = [
        case
        for case in json.loads((SETS / "urltestdata.json").read_text())
        if isinstance(case, dict)
        and (case.get("failure") or case["protocol"] in ("http:", "https:"))
    ]
    misses = []
    for case in cases:
        # A crawler's form of a URL has no fragment and no credentials.
        href = re.sub(r"^(\w+://)[^/]*@", r"\1", case.get("href", "").partition("#")[0])
        if urls.resolve(case["input"], case["base"] or "about:blank") != (href or None):
            misses.append(case["input"])
    assert (len(cases), misses) == (514, [])


def test_encodings():
    cases = [
        case
        for file in sorted((SETS / "encoding").glob("*.dat"))
        for case in re.findall(rb"(?s)#data\n(.*?)\n#encoding\n(\S+)", file.read_bytes())
    ]
    misses = [
        body for body, label in cases if encoding_of("", body) != resolve_encoding(label.decode())
    ]
    assert (len(cases), len(misses)) == (82, 3)
    # One page is labelled EUC-JP but is UTF-8. In two, a space follows "Content-Type".
    assert all(b'"Content-Type "' in body or "日本".encode() in body for body in misses)
