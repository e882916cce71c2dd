"""Reading a page that parsel has parsed, by lxml directly, which is the quickest way."""

from contextlib import suppress
from urllib.parse import urljoin

from lxml import etree
from parsel import Selector

from benchmarks.speed.peers.job import Job

_REFERENCES = etree.XPath("//a/@href", smart_strings=False)


def judge(job: Job, url: str, page: Selector) -> None:
    etree.strip_elements(page.root, "script", "style", "noscript", "template", with_tail=False)
    job.judge(url, page.root.xpath("string(//title)"), page.root.xpath("string(//body)"))


def new_links(job: Job, url: str, page: Selector) -> list[str]:
    links = []
    for reference in dict.fromkeys(href.partition("#")[0] for href in _REFERENCES(page.root)):
        with suppress(ValueError):
            links.append(urljoin(url, reference.strip()))
    return list(filter(job.is_new, links))
