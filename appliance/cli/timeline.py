"""What `listen` prints without `--json`: a summary of a file, and a line for each section."""

from __future__ import annotations

import math
import statistics
from array import array
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from itertools import accumulate

from appliance.cli.text import columns, minutes
from appliance.hearing.events import Beat, Event, Genre, Hit, Melody, Mood, Section, Tension
from appliance.library.recognition.news import Recognised
from appliance.reading.words import printable

STEADY_TEMPO_SPREAD = 0.04
CLEAR_MOOD = 0.1
SECOND_GENRE = 0.25
MOST_HITS_SHOWN = 4
MOODS = (
    ("sad", "subdued", "calm"),
    ("dark", "neutral", "warm"),
    ("angry", "lively", "happy"),
)
"""By arousal and then by valence, each from low to high."""
LEAST_MELODY_S = 2.0
NOTE_NAMES = ("C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B")
HEADINGS = ("time", "section", "BPM", "mood", "genre", "hits")


class _Series:
    """Values in the order of their times, kept small enough for a night's recording."""

    def __init__(self) -> None:
        self.times_s, self.values = array("d"), array("f")

    def add(self, time_s: float, value: float) -> None:
        self.times_s.append(time_s)
        self.values.append(value)

    def _places(self, from_s: float, to_s: float) -> slice:
        return slice(bisect_left(self.times_s, from_s), bisect_left(self.times_s, to_s))

    def between(self, from_s: float, to_s: float) -> list[float]:
        return self.values[self._places(from_s, to_s)].tolist()

    def times_between(self, from_s: float, to_s: float) -> list[float]:
        return self.times_s[self._places(from_s, to_s)].tolist()


class Timeline:
    def __init__(self, events: Iterable[Event]) -> None:
        self._tempos, self._hits, self._tensions = _Series(), _Series(), _Series()
        self._valences, self._arousals = _Series(), _Series()
        self._genres: list[tuple[float, str]] = []
        self._sections: list[Section] = []
        self._tracks: list[Recognised] = []
        self._bars = 0
        self._melody = Melody(0.0, 0.0, 0.0)
        self._notes_s = [0.0] * 128
        """How long the melody was on each MIDI note."""
        for event in events:
            self._add(event)

    def lines(self) -> Iterator[str]:
        if times_s := self._tempos.times_s:
            span = f"from {minutes(times_s[0])} to {minutes(times_s[-1])}"
            yield f"tempo  {_tempo(sorted(self._tempos.values))}"
            yield f"beats  {len(times_s)} in {self._bars} bars, {span}"
        else:
            yield "no beat heard"
        if sum(self._notes_s) >= LEAST_MELODY_S:
            yield f"melody {_melody(self._notes_s)}"
        for each in self._tracks:
            place = f"from {minutes(each.position)} at speed {each.speed:.1%}"
            yield f"track  {minutes(each.t)}  {printable(each.title)}, {place}"
        if rows := list(self._rows()):
            yield ""
            yield from columns([HEADINGS, *rows])

    def _add(self, event: Event) -> None:
        if isinstance(event, Beat):
            self._tempos.add(event.t, event.bpm)
            self._bars += event.bar_position == 1
        elif isinstance(event, Section):
            if self._sections and self._sections[-1].t == event.t:  # It was misnamed at first.
                self._sections.pop()
            self._sections.append(event)
        elif isinstance(event, Hit):
            self._hits.add(event.t, event.confidence)
        elif isinstance(event, Tension):
            self._tensions.add(event.t, event.value)
        elif isinstance(event, Mood):
            self._valences.add(event.t, event.valence)
            self._arousals.add(event.t, event.arousal)
        elif isinstance(event, Genre):
            self._genres.append((event.t, _genre(event.probabilities)))
        elif isinstance(event, Melody):
            if hz := self._melody.hz:
                self._notes_s[round(69 + 12 * math.log2(hz / 440))] += event.t - self._melody.t
            self._melody = event
        elif isinstance(event, Recognised):
            last = self._tracks[-1].track if self._tracks else 0
            if event.track not in (0, last):
                self._tracks.append(event)

    def _rows(self) -> Iterator[tuple[str, ...]]:
        """Without the form model there are no sections, and one row tells of the whole file."""
        starts = [(each.t, each.label) for each in self._sections]
        if not starts and (self._genres or self._valences.values):
            starts = [(0.0, "")]
        ends_s = [*(start_s for start_s, _ in starts[1:]), float("inf")]
        for (from_s, label), to_s in zip(starts, ends_s, strict=False):
            tempos, tensions = (s.between(from_s, to_s) for s in (self._tempos, self._tensions))
            genre = bisect_left(self._genres, (to_s, ""))
            yield (
                minutes(from_s),
                f"build to {max(tensions):.0%}" if label == "build" and tensions else label,
                f"{statistics.median(tempos):.0f}" if tempos else "",
                _mood(self._valences.between(from_s, to_s), self._arousals.between(from_s, to_s)),
                self._genres[genre - 1][1] if genre else "",
                # A section's own hit may lie a moment before its downbeat.
                _hits(self._hits.times_between(from_s - 0.3, to_s - 0.3)),
            )


def _tempo(ordered: list[float]) -> str:
    usual = statistics.median(ordered)
    tenth = len(ordered) // 10
    low, high = ordered[tenth], ordered[-1 - tenth]
    if high - low <= usual * STEADY_TEMPO_SPREAD:
        return f"{usual:.1f} BPM"
    return f"{usual:.1f} BPM, moving between {low:.0f} and {high:.0f}"


def _melody(notes_s: list[float]) -> str:
    sums_s = list(accumulate(notes_s))
    notes = (bisect_left(sums_s, share * sums_s[-1]) for share in (0.1, 0.9))
    low, high = (f"{NOTE_NAMES[note % 12]}{note // 12 - 1}" for note in notes)
    where = f"on {low}" if low == high else f"from {low} to {high}"
    return f"for {minutes(sums_s[-1])}, mostly {where}"


def _mood(valences: list[float], arousals: list[float]) -> str:
    if not valences:
        return ""
    valence, arousal = statistics.fmean(valences), statistics.fmean(arousals)
    row, column = (1 + (each > CLEAR_MOOD) - (each < -CLEAR_MOOD) for each in (arousal, valence))
    return f"{MOODS[row][column]:7} {valence:+.1f} {arousal:+.1f}"


def _genre(probabilities: dict[str, float]) -> str:
    first, second = sorted(probabilities, key=probabilities.__getitem__, reverse=True)[:2]
    names = (first, second) if probabilities[second] >= SECOND_GENRE else (first,)
    return ", ".join(f"{name} {probabilities[name]:.0%}" for name in names)


def _hits(times_s: list[float]) -> str:
    more = len(times_s) - MOST_HITS_SHOWN
    shown = " ".join(map(minutes, times_s[:MOST_HITS_SHOWN]))
    return f"{shown} and {more} more" if more > 0 else shown
