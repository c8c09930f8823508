"""The fenced blocks of the README and the manual, under the rules in docs/development.md."""

import itertools
import re
import shlex
from dataclasses import dataclass

from markdown_it import MarkdownIt

from tests.processes import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
_NOT_RUN = re.compile(r"<!-- not run: \S.+ -->\s*")


@dataclass(frozen=True)
class Block:
    language: str
    text: str
    line: int
    runs: bool

    def commands(self):
        """The arguments of each `inflation-lab` line, as far as any pipe or redirection."""
        lines = self.text.replace("\\\n", " ").splitlines() if self.language == "sh" else []
        split = (shlex.split(line, comments=True) for line in lines)
        return [
            list(itertools.takewhile(lambda word: word not in ("|", ">", "&&"), words[1:]))
            for words in split
            if words[:1] == ["inflation-lab"]
        ]


def blocks_in(text):
    tokens = MarkdownIt().parse(text)
    return [
        Block(token.info, token.content, token.map[0] + 1, not _NOT_RUN.fullmatch(before))
        for before, token in zip(["", *(each.content for each in tokens)], tokens, strict=False)
        if token.type == "fence"
    ]


def blocks_of(page):
    return blocks_in(page.read_text("utf-8"))
