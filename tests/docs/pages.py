"""The manual's pages, and their fenced blocks."""

import re
from pathlib import Path
from typing import NamedTuple

from markdown_it import MarkdownIt

ROOT = Path(__file__).parents[2]
PAGES = {path.name: path for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]}
TOKENS = {
    name: MarkdownIt().enable("table").parse(path.read_text(encoding="utf-8")) for name, path in PAGES.items()
}


class Block(NamedTuple):
    page: str
    line: int
    text: str

    def commands(self):
        """Each command, with the output that the block shows after it, if it has `$` prompts."""
        joined = self.text.replace("\\\n", "")
        if joined.startswith("$ "):
            return re.findall(r"(?m)^\$ (.*)\n((?:(?!\$ ).*\n)*)", joined)
        lines = (re.sub(r"(^|\s+)# .*", "", line) for line in joined.splitlines())
        return [(line, "") for line in lines if line]


BLOCKS = [
    Block(name, token.map[0] + 1, token.content)
    for name, tokens in TOKENS.items()
    for token in tokens
    if token.type == "fence"
]


def find(page, words):
    found = [block for block in BLOCKS if block.page == page and words in block.text]
    assert len(found) == 1, f"{len(found)} blocks of {page} hold {words!r}"
    return found[0]


def assert_shows(shown, output):
    """A page's `...` stands for any lines, and a time of day for any other."""
    pattern = "".join(
        r"(?:.*\n)*" if line == "..." else re.escape(line) + r"\n" for line in _timeless(shown).splitlines()
    )
    assert re.fullmatch(pattern, _timeless(output).rstrip("\n") + "\n"), f"{shown}\nbut got:\n{output[:2000]}"


def _timeless(text):
    return re.sub(r"(?m)^\d\d:\d\d:\d\d\.\d{3} ", "TIME ", text)
