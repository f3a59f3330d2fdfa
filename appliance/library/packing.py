"""A study as the bytes that the library keeps: compressed JSON."""

from __future__ import annotations

import json
import zlib
from dataclasses import asdict, fields
from typing import Any

from appliance.library.track import Note, Part, Study

DECIMALS = 4
LARGEST_BYTES = 64 << 20


def pack(study: Study) -> bytes:
    plain = {field.name: getattr(study, field.name) for field in fields(Study)}
    plain["parts"] = [asdict(part) for part in study.parts]
    plain["notes"] = [(n.start_s, n.length_s, n.hz, n.strength) for n in study.notes]
    text = json.dumps(_rounded(plain), separators=(",", ":"), allow_nan=False)
    return zlib.compress(text.encode())


def unpack(packed: bytes) -> Study:
    """Anything that `pack` did not make is a `ValueError`."""
    try:
        plain = json.loads(zlib.decompressobj().decompress(packed, LARGEST_BYTES))
        parts = tuple(Part(**part) for part in plain.pop("parts"))
        notes = tuple(Note(*note) for note in plain.pop("notes"))
        rest = {name: _frozen(value) for name, value in plain.items()}
        return Study(parts=parts, notes=notes, **rest)
    except (zlib.error, TypeError, KeyError, AttributeError) as error:
        raise ValueError(error) from None


def _rounded(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _rounded(each) for name, each in value.items()}
    if isinstance(value, list | tuple):
        return [_rounded(each) for each in value]
    if hasattr(value, "item"):  # One of numpy's numbers.
        value = value.item()
    return round(value, DECIMALS) if isinstance(value, float) else value


def _frozen(value: Any) -> Any:
    return tuple(map(_frozen, value)) if isinstance(value, list) else value
