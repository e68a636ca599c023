"""Every relative link of the manual leads to a file, and to a heading if it names one."""

import re
from itertools import pairwise
from urllib.parse import unquote, urlsplit

import pytest

from tests.docs.pages import PAGES, TOKENS


def anchors(page):
    titles = (text.content for opening, text in pairwise(TOKENS[page]) if opening.type == "heading_open")
    return {re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in titles}


def links(page):
    inline = (child for token in TOKENS[page] for child in token.children or ())
    return [target for child in inline if (target := child.attrGet("href") or child.attrGet("src"))]


def resolves(page, link):
    parts = urlsplit(link)
    if parts.scheme:
        return True
    target = PAGES[page].parent / unquote(parts.path) if parts.path else PAGES[page]
    return target.exists() and (not parts.fragment or parts.fragment in anchors(target.name))


@pytest.mark.parametrize("page", PAGES)
def test_links_resolve(page):
    assert [link for link in links(page) if not resolves(page, link)] == []


def test_a_wrong_link_is_noticed():
    assert "configuration.md#classes" in links("listing.md")
    assert not resolves("listing.md", "configuration.md#klasses")
    assert not resolves("listing.md", "konfiguration.md")
