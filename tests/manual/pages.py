"""Reads the manual: its code, command lines, tables, links and anchors."""

import re
import shlex
import textwrap
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

ROOT = Path(__file__).parents[2]

_FENCED = re.compile(r"^( *)```(\w*)\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)
_INDENTED = re.compile(r"(?<=\n\n)(?: {4}.*\n)+")
_SPAN = re.compile(r"`([^`]+)`")
_PROGRAMS = {"beatbeam": [], ".venv/bin/beatbeam": [], "tools/demo": ["demo"]}


@dataclass(frozen=True)
class Command:
    words: tuple[str, ...]
    """All that follows `beatbeam`."""
    in_sentence: bool
    """Then it may be no more than the command's name."""


class Page:
    def __init__(self, path):
        self.path = path
        self.text = path.read_text()
        self.prose = _INDENTED.sub("", _FENCED.sub("", self.text))

    def __str__(self):
        return str(self.path.relative_to(ROOT))

    def blocks(self, language):
        found = _FENCED.findall(self.text)
        return [textwrap.dedent(code) for _, its, code in found if its == language]

    @cached_property
    def spans(self):
        """The code within sentences and tables."""
        return [" ".join(span.split()).replace("\\|", "|") for span in _SPAN.findall(self.prose)]

    @cached_property
    def shell_lines(self):
        blocks = self.blocks("sh") + _INDENTED.findall(_FENCED.sub("", self.text))
        return "".join(blocks).replace("\\\n", " ").splitlines()

    @cached_property
    def commands(self):
        lines = [(line, False) for line in self.shell_lines] + [(x, True) for x in self.spans]
        return [Command(words, inline) for line, inline in lines for words in commands_in(line)]

    @cached_property
    def links(self):
        return re.findall(r"\]\(([^)\s]+)\)", _SPAN.sub("", self.prose))

    @cached_property
    def anchors(self):
        """As GitHub makes them."""
        headings = re.findall(r"^#+ (.*)", self.prose, re.MULTILINE)
        return {re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings}

    def rows(self, heading):
        """The cells of the first table under a heading."""
        below = self.text.split(f"# {heading}\n", 1)[1]
        lines = re.search(r"(?:^\|.*\n)+", below, re.MULTILINE)[0].splitlines()[2:]
        return [[cell.strip() for cell in re.split(r"(?<!\\)\|", line)[1:-1]] for line in lines]


def code_in(cell):
    return _SPAN.findall(cell)


def commands_in(line):
    """The arguments of each `beatbeam` in a line of shell, also behind `sudo` or `ssh`."""
    if not re.search(r"beatbeam |tools/demo", line):
        return
    lexer = shlex.shlex(line, posix=True, punctuation_chars=True)
    lexer.whitespace_split = True
    parts = [[]]
    for word in lexer:
        if word in ("&&", "|", ";", ">"):
            parts.append([])
        else:
            parts[-1].append(word)
    for program, *rest in filter(None, parts):
        if program in ("ssh", "sudo"):
            yield from commands_in(" ".join(rest[program == "ssh" :]))
        elif program in _PROGRAMS and (words := (*_PROGRAMS[program], *rest)):
            yield words


MANUAL = [Page(path) for path in (ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")))]
BESIDE_IT = [
    Page(path) for name in ("models_tflite", "hardware") for path in (ROOT / name).glob("*.md")
]


def page(name):
    return next(each for each in MANUAL if each.path.name == name)
