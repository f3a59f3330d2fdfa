"""Spoils good input a little, mostly in ways that keep its syntax."""

import copy
import json
import math
import re
from xml.etree import ElementTree

import tomli_w

NUMBERS = [
    *(0, 1, -1, 2, 3, 127, 128, 255, 256, 511, 512, 513, 65_535, 65_536, 2**31, 2**63, 10**400),
    *(0.0, -0.0, 0.25, 0.5, 1.5, 1e-320, 1e308, math.inf, -math.inf, math.nan),
]
WORDS = [
    *("", " ", "x", "none", "all", "off", "next", "1", "-1", "1e9", "nan", "inf", "1,5", "0x10"),
    *("\u00b2", "\u0663", "\u0130", "\ufdfa", "\u202e", "\U0001f4a1", "a\nb", "a\rb", "\x1b[2J"),
    *("\0", "\u2028", "\x85", "../..", "/", "~", "~nobody-here/x", "{0}", "%s", "[[", "(?i", "\\"),
    *("#fff", "#12345g", "1/0", "1/99", "-5/1", "1,1", "0,0,0", "1.2.3", "0%", "200%", "-1%"),
    *("0deg", "1e9deg", "999999999deg", "0Hz", "$pixelKey", "9" * 30, "9" * 5000, "x" * 30_000),
]
SHAPES = [True, False, [], {}, [[]], [{}], [0, 0], [1, 2, 3], ["x"], {"x": 1}]
SYNTAX = [*"\"'[]{}=,.#\\\n\r\t<>&:\0\u201c\u2018\ufeff\u00a0", '"""', "'''", "0x", "\\u", "<!--"]


def odd(dice):
    return copy.deepcopy(dice.choice(dice.choice([NUMBERS, WORDS, WORDS, SHAPES])))


def tree(dice, document, extra=()):
    """Of dicts and lists. `extra` are values that only some formats can hold."""
    document = copy.deepcopy(document)
    gentle = dice.random() < 0.5  # Or nearly all would be refused, and little be played.
    for _ in range(dice.choice([1, 1, 1, 2, 4])):
        places = list(_places(document))
        if not places:
            break
        parent, key = dice.choice(places)
        value = parent[key]
        others = [p[k] for p, k in places if k == key or not gentle]
        alike = [other for other in others if type(other) is type(value)]
        match dice.randrange(4 if gentle else 9):
            case 0:
                del parent[key]
            case 1 | 2:
                parent[key] = copy.deepcopy(dice.choice(alike))
            case 3:
                parent[key] = _nudged(dice, value)
            case 4 if isinstance(parent, list):
                parent[key:key] = [copy.deepcopy(value) for _ in range(dice.choice([1, 1, 40]))]
            case 4:
                other, name = dice.choice(places)
                parent[name if isinstance(name, str) else "x"] = copy.deepcopy(other[name])
            case 5 if isinstance(value, str):
                document = _renamed(document, value, dice.choice(WORDS))
            case 5 if isinstance(key, str):
                document = _renamed(document, key, dice.choice(WORDS))
            case 6 if extra:
                parent[key] = dice.choice(extra)
            case _:
                parent[key] = odd(dice)
    return document


def as_json(dice, document):
    data = json.dumps(tree(dice, document, [None, "\ud800", "a\udcffb"])).encode()
    return raw(dice, data) if dice.random() < 0.1 else data


def as_toml(dice, document):
    data = tomli_w.dumps(tree(dice, document)).encode()
    if dice.random() < 0.1 and (values := list(re.finditer(rb"(?m)(?<== )[^\[\n]+$", data))):
        place = dice.choice(values)
        value = dice.choice([b"1979-05-27", b"07:32:00", b"0x" + b"f" * 4000, b"[" * 400, b"007"])
        data = data[: place.start()] + value + data[place.end() :]
    return raw(dice, data) if dice.random() < 0.25 else data


def as_xml(dice, data):
    root = ElementTree.fromstring(data)
    for _ in range(dice.choice([1, 1, 2, 4])):
        pairs = [(parent, child) for parent in root.iter() for child in parent]
        if not pairs:
            break
        (parent, node), (_, other) = dice.choice(pairs), dice.choice(pairs)
        word = str(dice.choice(dice.choice([NUMBERS, WORDS]))).translate({0: None, 0x1B: None})
        match dice.randrange(8):
            case 0:
                parent.remove(node)
            case 1:
                dice.choice([parent, other]).append(copy.deepcopy(node))
            case 2:
                node.text = dice.choice([word, other.text])
            case 3:
                node.attrib.update(other.attrib)
            case 4 if node.attrib:
                del node.attrib[dice.choice(list(node.attrib))]
            case 5 if node.attrib:
                key = dice.choice(list(node.attrib))
                node.set(key, dice.choice([x.get(key) for x in root.iter() if key in x.attrib]))
            case _ if node.attrib:
                node.set(dice.choice(list(node.attrib)), word)
    data = ElementTree.tostring(root)
    return raw(dice, data) if dice.random() < 0.1 else data


def raw(dice, data):
    """With no regard for syntax."""
    at = dice.randrange(len(data) + 1)
    end = at + dice.choice([1, 1, 2, 4, 30])
    match dice.randrange(6):
        case 0:
            return data[:at]
        case 1:
            return data[:at] + data[end:]
        case 2:
            return data[:at] + dice.randbytes(end - at) + data[end:]
        case 3:
            return data[:at] + data[at:end] * dice.choice([2, 2, 3000]) + data[end:]
        case 4:
            return data[:at] + bytes([dice.choice([0, 0x7F, 0x80, 0xFF])]) + data[at + 1 :]
    return data[:at] + dice.choice(SYNTAX).encode() + data[at:]


def pieces(dice, data):
    """The bytes as a port might deliver them."""
    at = 0
    while at < len(data):
        size = dice.choice([1, 1, 2, 3, 7, 64, 600])
        yield data[at : at + size]
        at += size


def _places(node):
    for key in list(node) if isinstance(node, dict) else range(len(node)):
        yield node, key
        if isinstance(node[key], dict | list):
            yield from _places(node[key])


def _nudged(dice, value):
    if isinstance(value, bool):
        return not value
    if isinstance(value, int | float):
        return dice.choice([value + 1, value - 1, value * 2, -value, str(value), 0, 1])
    if isinstance(value, str):
        return dice.choice([value.upper(), f" {value} ", value[:-1], value + dice.choice(WORDS)])
    return dice.choice([[value], value[::-1] if isinstance(value, list) else {}])


def _renamed(node, old, new):
    """Everywhere, so that what refers to a name still finds it."""
    if isinstance(node, dict):
        return {_renamed(k, old, new): _renamed(v, old, new) for k, v in node.items()}
    if isinstance(node, list):
        return [_renamed(each, old, new) for each in node]
    return new if node == old else node
