"""The machine's Chromium."""

import os
from contextlib import contextmanager

import pytest
from playwright.sync_api import sync_playwright

from crawler import Settings
from crawler.features.rendering.browser.install import NoBrowserError, find_browser

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


def lacking(reason):
    """Where $CI is set, a test fails that would otherwise be skipped."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def chromium_path():
    try:
        return find_browser(Settings(browser=os.environ.get("CHROMIUM")))
    except NoBrowserError:
        return lacking("needs Chromium on PATH, or its path in $CHROMIUM")


@contextmanager
def chromium():
    path = chromium_path()
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


def plain_texts(urls):
    """Gives the text of each page's `main` in a Chromium of its own, once that has a paragraph."""
    texts = []
    with chromium() as browser:
        for url in urls:
            tab = browser.new_page()
            tab.goto(url, wait_until="commit")
            tab.wait_for_selector("main p")
            texts.append(tab.inner_text("main"))
            tab.close()
    return texts
