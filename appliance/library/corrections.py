"""The owner's corrections. Each is kept in seconds and names, never as "the third section", so it
means the same after a new analysis."""

from __future__ import annotations

import bisect
import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace

from appliance.errors import BadInput
from appliance.hearing.music import DANCE_STYLES, GENRES, SECTIONS
from appliance.library.grid import regrid
from appliance.library.track import Part, Study
from appliance.reading.words import advice, match, quoted

LABELS = tuple(label for label in SECTIONS if label != "track")
SLOWEST_BPM = 30.0
FASTEST_BPM = 300.0
SHORTEST_PART_S = 1.0


@dataclass(frozen=True, slots=True)
class SectionFix:
    """A change to the section that holds the second `at_s`."""

    at_s: float
    label: str | None = None
    start_s: float | None = None
    """Move its start there."""
    split: bool = False
    """Start a new section at `at_s`, and leave what is before it."""
    remove: bool = False
    """Give it to the section before, or if it is the first, to the one after."""


@dataclass(frozen=True, slots=True)
class Span:
    """From `start_s` to `end_s` there is one section."""

    start_s: float
    end_s: float
    label: str


@dataclass(frozen=True, slots=True)
class Correction:
    """One step, which one undo takes back."""

    bpm: float | None = None
    downbeat_s: float | None = None
    genre: str | None = None
    spans: tuple[Span, ...] = ()

    def __str__(self) -> str:
        words = [
            *([] if self.bpm is None else [f"tempo {self.bpm:g} BPM"]),
            *([] if self.downbeat_s is None else [f"downbeat at {self.downbeat_s:g} s"]),
            *([] if self.genre is None else [f"genre {self.genre}"]),
            *(f"{s.label} from {s.start_s:.1f} s to {s.end_s:.1f} s" for s in self.spans),
        ]
        return ", ".join(words)

    def to_text(self) -> str:
        return json.dumps(asdict(self))

    @staticmethod
    def from_text(text: str) -> Correction:
        """Anything that `to_text` did not make is a `ValueError`."""
        try:
            plain = json.loads(text)
            spans = tuple(Span(**span) for span in plain.pop("spans"))
            return Correction(spans=spans, **plain)
        except (TypeError, KeyError, AttributeError) as error:
            raise ValueError(error) from None


def corrected(study: Study, corrections: Sequence[Correction]) -> Study:
    bpm = downbeat_s = None
    for each in corrections:
        bpm = bpm if each.bpm is None else each.bpm
        downbeat_s = downbeat_s if each.downbeat_s is None else each.downbeat_s
        if each.genre is not None:
            study = replace(study, genres=tuple(float(name == each.genre) for name in GENRES))
        for span in each.spans:
            study = replace(study, parts=_painted(study, span))
    return regrid(study, bpm, downbeat_s)


def checked(
    study: Study,
    bpm: float | None,
    downbeat_s: float | None,
    genre: str | None,
    sections: Sequence[SectionFix],
) -> Correction:
    """The correction that does this to the study as it now stands, or `BadInput`."""
    if bpm is not None and not SLOWEST_BPM <= bpm <= FASTEST_BPM:
        raise BadInput(f'the tempo "{bpm:g}" must be {SLOWEST_BPM:g} to {FASTEST_BPM:g} BPM')
    if downbeat_s is not None:
        _check_time("downbeat", downbeat_s, study)
        if not (bpm or study.bpm):
            raise BadInput("the track has no beat; give its tempo along with the downbeat")
    spans = []
    for section in sections:
        for span in _spans_for(study, section):
            study = replace(study, parts=_painted(study, span))
            spans.append(span)
    if genre is not None and match(genre, DANCE_STYLES):
        raise BadInput(
            f'{quoted(genre)} is a dance style, which the rhythm decides; give "electronic" to '
            f"let the track have one. The genres are {', '.join(GENRES)}"
        )
    genre = None if genre is None else _choice("genre", genre, GENRES)
    correction = Correction(bpm, downbeat_s, genre, tuple(spans))
    if correction == Correction():
        raise BadInput("nothing to correct; give a tempo, a downbeat, a section or a genre")
    return correction


def _choice(kind: str, word: str, choices: Sequence[str]) -> str:
    found = match(word.replace("-", "").replace(" ", ""), choices)
    if found is None:
        raise BadInput(f"unknown {kind} {quoted(word)}; {advice(word, choices)}")
    return found


def _check_time(what: str, time_s: float, study: Study) -> None:
    if not 0 <= time_s < study.seconds:
        raise BadInput(
            f'the {what} at "{time_s:g}" s is outside the track, of {study.seconds:.1f} s'
        )


def _spans_for(study: Study, fix: SectionFix) -> list[Span]:
    _check_time("section", fix.at_s, study)
    parts = study.parts or (Part(0.0, LABELS[0]),)
    starts = [part.start_s for part in parts]
    index = max(0, bisect.bisect_right(starts, fix.at_s) - 1)
    start_s, end_s = starts[index], [*starts, study.seconds][index + 1]
    before = parts[index - 1] if index else None
    if fix.remove:
        if before:
            return [Span(before.start_s, end_s, before.label)]
        if len(parts) == 1:
            raise BadInput("the track's only section cannot be removed")
        return [Span(start_s, [*starts, study.seconds][2], parts[1].label)]
    label = parts[index].label if fix.label is None else _choice("section", fix.label, LABELS)
    wanted_s = fix.at_s if fix.split else start_s if fix.start_s is None else fix.start_s
    _check_time("section", wanted_s, study)
    if wanted_s > max(start_s, end_s - SHORTEST_PART_S):
        raise BadInput(
            f'a start at "{wanted_s:g}" s leaves nothing of the section, which ends at '
            f"{end_s:.1f} s"
        )
    spans = [Span(wanted_s, end_s, label)]
    if wanted_s > start_s and not fix.split:
        if before is None:
            raise BadInput("the first section starts with the track, and cannot be moved")
        spans.insert(0, Span(before.start_s, wanted_s, before.label))
    return spans


def _painted(study: Study, span: Span) -> tuple[Part, ...]:
    """Slivers that are left beside the span go to their neighbours."""
    parts = study.parts or (Part(0.0, span.label),)

    def part_at(time_s: float) -> Part:
        return parts[max(0, bisect.bisect_right([p.start_s for p in parts], time_s) - 1)]

    before = [part for part in parts if part.start_s <= span.start_s - SHORTEST_PART_S]
    after = [part for part in parts if part.start_s >= span.end_s + SHORTEST_PART_S]
    if span.end_s < study.seconds - SHORTEST_PART_S:
        after.insert(0, replace(part_at(span.end_s + SHORTEST_PART_S * 0.999), start_s=span.end_s))
    own = part_at((span.start_s + span.end_s) / 2)
    identity = own.identity
    if own.label != span.label:
        alike = (part.identity for part in parts if part.label == span.label)
        identity = next(alike, max(part.identity for part in parts) + 1)
    start_s = span.start_s if before else min(span.start_s, parts[0].start_s)
    return (*before, replace(own, start_s=start_s, label=span.label, identity=identity), *after)
