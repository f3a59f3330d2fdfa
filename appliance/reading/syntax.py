"""TOML syntax: forgiving the slips that have one meaning, and finding the line of each key."""

from __future__ import annotations

import re
import sys
from typing import Any

from appliance.errors import BadInput
from appliance.reading.words import printable, quoted

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

KeyPath = tuple[str | int, ...]
"""From the top of the file down: ("fixture", 2, "address")."""

DEEPEST = 32
LONGEST_NUMBER = 200

_COMMENT = r"#[^\n]*"
_STRINGS = "|".join(
    [r'"""(?:[^\\]|\\[\s\S])*?"{3,5}', r"'''[\s\S]*?'{3,5}", r'"(?:[^"\\\n]|\\.)*"', r"'[^'\n]*'"]
)
# If an escaped quote could open one, a string that is never closed would be read from each.
_STRING = rf"(?<!\\)(?:{_STRINGS})"
_CURLY = "\u201c\u201d\u201e"
_CURLY_SINGLE = "\u2018\u2019"
_SLIP = re.compile(
    rf"{_COMMENT}|{_STRING}"
    rf'|["{_CURLY}](?P<double>[^"{_CURLY}\n]*)["{_CURLY}]'
    rf"|[{_CURLY_SINGLE}](?P<single>[^'{_CURLY_SINGLE}\n]*)['{_CURLY_SINGLE}]"
    r"|(?P<space>[\u00a0\u2000-\u200b\u202f\u3000\ufeff])"
    r"|(?P<fence>(?<![^\n])```[A-Za-z]*(?![^\n]))"
    r"|(?P<zeros>=[ \t]*0{1,30})(?=[0-9]{1,30}[ \t]*(?:[\n#,}]|$))"
)
_TOKEN = re.compile(rf"{_COMMENT}|{_STRING}|[\n\[\]{{}}=,.]|[^\s\[\]{{}}=,.#\"']+")
_PROSE = re.compile(f"{_COMMENT}|{_STRING}")
_EXCESS = re.compile(rf"(?:\.[^.,=\n]*){{{DEEPEST}}}|\b0[xob][0-9a-fA-F_]{{{LONGEST_NUMBER}}}")
_POSITION = re.compile(r" \(at (?:line (\d+), column \d+|end of document)\)")


def parse(text: str, source: str) -> tuple[dict[str, Any], dict[KeyPath, int]]:
    """The values, and the line on which each stands. `source` names the file in errors."""
    text = mended(text)
    _refuse_excess(text, source)
    try:
        return tomllib.loads(text), _Locator(text).lines
    except tomllib.TOMLDecodeError as error:
        raise BadInput(_explain(str(error), text, source)) from None
    except (RecursionError, ValueError):
        raise BadInput(f"{source}: a value is too long or too deeply nested") from None


def mended(text: str) -> str:
    return _SLIP.sub(_mend, text)


def _refuse_excess(text: str, source: str) -> None:
    """`tomllib` takes gigabytes over a key of very many parts, and reads unprintable numbers."""
    bare = _PROSE.sub(lambda prose: "\n" * prose[0].count("\n"), text)
    if found := _EXCESS.search(bare):
        line = 1 + bare.count("\n", 0, found.start())
        raise BadInput(f"{source}, line {line}: a value is too long or too deeply nested")


def _mend(slip: re.Match[str]) -> str:
    """Curly quotes, odd spaces, `004` and Markdown's fences. No valid file has any of them."""
    match slip.lastgroup:
        case "double":
            return f'"{slip["double"]}"'
        case "single":
            return f"'{slip['single']}'"
        case "space" | "fence":
            return " "
        case "zeros":
            return "= "
    return slip[0]


def _explain(message: str, text: str, source: str) -> str:
    lines = text.rstrip().split("\n")
    position = _POSITION.search(message)
    number = min(int(position[1]), len(lines)) if position and position[1] else len(lines)
    line = lines[number - 1].strip()
    reason = _POSITION.sub("", message)
    key, equals, value = (part.strip() for part in line.partition("="))
    value = value.partition(" #")[0].strip()
    if "overwrite" in reason and equals:
        reason = f"{quoted(key)} is given twice; is a [[heading]] missing above it?"
    elif "twice" in reason or "overwrite" in reason:
        reason = "this heading is given twice; a repeated one needs [[double brackets]] each time"
    elif "\\" in value and not re.search(r"[ -~]\\", value):
        # In these encodings the second byte of a letter can be that of a backslash.
        reason = "the file may be in Shift-JIS, GBK or Big5; save it as UTF-8"
    elif "\\" in value:
        reason = "write / in place of \\"
    elif equals and not value:
        reason = "the value is missing"
    elif value.lower() in ("true", "false"):
        reason = f"write {value.lower()} in small letters"
    elif re.fullmatch(r"-?[0-9]+,[0-9]+", value):
        reason = "write decimals with a point"
    elif equals and re.fullmatch(r"[^\d\"'\[{+-][^\"']*|\d+-?[^\W\d][^\"']*", value):
        reason = f"a number has no unit, and text needs quotes: {key} = {quoted(value)}"
    elif value.count('"') % 2:
        reason = "a quote is missing"
    elif not equals and not line.startswith("["):
        reason = "write key = value, or start a comment with #"
    reason = printable(reason[:1].lower() + reason[1:200])
    return f"{source}, line {number}: cannot read {quoted(line)}: {reason}"


class _Locator:
    """Walks text that is known to be valid, since `tomllib` keeps no positions."""

    def __init__(self, text: str) -> None:
        self.lines: dict[KeyPath, int] = {}
        self._tokens = _TOKEN.finditer(text)
        self._token = ""
        self._line = 1
        self._repeats: dict[KeyPath, int] = {}
        self._advance()
        table: KeyPath = ()
        while self._token:
            if self._token == "\n":
                self._advance()
            elif self._token == "[":
                table = self._heading()
            else:
                self._pair(table)

    def _advance(self) -> None:
        self._line += self._token.count("\n")
        self._token = next((found[0] for found in self._tokens if found[0][0] != "#"), "")

    def _key(self) -> list[str]:
        parts = []
        while self._token not in ("=", "]", ""):
            if self._token[0] in "\"'":
                parts.append(tomllib.loads(f"key = {self._token}")["key"])
            elif self._token != ".":
                parts.append(self._token)
            self._advance()
        return parts

    def _heading(self) -> KeyPath:
        brackets = 0
        while self._token == "[":
            brackets += 1
            self._advance()
        path: KeyPath = ()
        parts = self._key()
        for count, part in enumerate(parts, 1):
            path = self._note((*path, part))
            if brackets == 2 and count == len(parts):
                self._repeats[path] = self._repeats.get(path, -1) + 1
            if path in self._repeats:
                path = self._note((*path, self._repeats[path]))
        while self._token == "]":
            self._advance()
        return path

    def _pair(self, path: KeyPath) -> None:
        for part in self._key():
            path = self._note((*path, part))
        self._advance()
        self._value(path)

    def _value(self, path: KeyPath) -> None:
        closer = {"[": "]", "{": "}"}.get(self._token)
        if closer is None:
            while self._token not in ("\n", ",", "]", "}", ""):
                self._advance()
            return
        self._advance()
        index = 0
        while self._token not in (closer, ""):
            if self._token in ("\n", ","):
                self._advance()
            elif closer == "}":
                self._pair(path)
            else:
                self._value(self._note((*path, index)))
                index += 1
        self._advance()

    def _note(self, path: KeyPath) -> KeyPath:
        if len(path) > DEEPEST:
            raise ValueError(path)
        self.lines.setdefault(path, self._line)
        return path
