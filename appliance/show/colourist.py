"""Chooses the colours: by genre and dance style, varied by mood, and steered by the owner."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from appliance.hearing.music import GENRES, Character, Music
from appliance.show.controls import Controls
from appliance.show.easing import clamp, share
from appliance.show.look import Levels
from appliance.show.palette import Palette, from_polar, hue_gap, mix, to_polar
from appliance.show.palettes import NamedPalette, shipped_palettes
from appliance.show.plan import Style

USUAL_GENRE = "electronic"
SHARPNESS = 3
"""Probabilities are raised to this, or every track would have a little of every genre."""
GENRE_LAG_S = 1.5
OUTSIDE_CHANCE = 0.03
STYLE_CHANCE = 2.0
"""Against 1 for the genre's palettes: enough to take over, and less than one like."""
LIKE, DISLIKE = 2.8, 0.012
"""One dislike puts a palette behind an outsider. Two likes make an outsider a regular."""
TAKES_OVER = 1.4
WORN_S = 120.0
"""A palette that has been on for so long is half as welcome."""
RECOVER_S = 1200.0
LONGEST_TRACK_S = 300.0
"""A seamless mix has no new tracks, and still needs new colours."""
REVIEW_S = 0.5
WARM_HUE = np.radians(60)
MOOD_TURN = np.radians(9)
CONSONANT, DISSONANT = 0.45, 0.2
"""Between these, the hues are as written. Drums alone bring consonance down to a third."""
MOST_PULL = 0.5


class Colourist:
    def __init__(self, palettes: tuple[NamedPalette, ...]) -> None:
        self.palettes = palettes
        self.name = ""
        """Of the palette that leads."""
        self._palette = palettes[0].palette
        self._genres = np.array([float(genre == USUAL_GENRE) for genre in GENRES])
        self._guessed = False
        self._dance = ""
        """The dance style. It stays to the end of the track, so that the colours do."""
        self._wear_s: defaultdict[str, float] = defaultdict(float)
        self._worn_s: dict[str, float] = {}
        """As the track began, so that it keeps its colours."""
        self._track = 0
        self._track_s = 0.0
        self._unreviewed_s = 0.0
        self._asked: object = None

    def choose(self, music: Music, style: Style, controls: Controls, elapsed_s: float) -> Palette:
        self._unreviewed_s += elapsed_s
        asked = (style, controls.palette, controls.likes, id(self.palettes))
        if asked != self._asked or (music.playing and self._unreviewed_s >= REVIEW_S):
            self._listen(music, min(self._unreviewed_s, 2 * REVIEW_S), steered=asked != self._asked)
            self._asked, self._unreviewed_s = asked, 0.0
            self._palette = self._compose(music.character, style, controls)
        return self._palette

    def _listen(self, music: Music, elapsed_s: float, *, steered: bool) -> None:
        if len(music.character.genres) == len(GENRES):
            heard = np.array([clamp(p) for p in music.character.genres])
            self._genres += (heard - self._genres) * (
                share(elapsed_s, GENRE_LAG_S) if self._guessed else 1.0
            )
            self._guessed = True
        for name in self._wear_s:
            self._wear_s[name] *= 1 - share(elapsed_s, RECOVER_S)
        self._wear_s[self.name] += elapsed_s
        self._track_s += elapsed_s
        new_track = music.form.track_count != self._track and self._track_s > WORN_S / 2
        self._track = music.form.track_count
        if music.rhythm.style or GENRES[self._genres.argmax()] != USUAL_GENRE:
            self._dance = music.rhythm.style
        if new_track or self._track_s > LONGEST_TRACK_S:
            self._worn_s, self._track_s = dict(self._wear_s), 0.0
            self._dance = music.rhythm.style
        elif not steered:
            return
        self.name = ""

    def _compose(self, character: Character, style: Style, controls: Controls) -> Palette:
        by_name = {each.name: each for each in self.palettes}
        if controls.palette in by_name:
            self.name = controls.palette
            return by_name[self.name].palette
        weights = self._weights(style, dict(controls.likes))
        best = max(weights, key=weights.__getitem__)
        if weights[best] > TAKES_OVER * weights.get(self.name, 0.0):
            self.name = best
        lead = by_name[self.name]
        colours = np.array(lead.palette.colours)
        if lead.style and not style.palettes:
            colours = _varied(colours, character)
        elif lead.genre and not style.palettes:
            rivals = {}
            for name in sorted(weights, key=weights.__getitem__):
                rivals[by_name[name].genre] = name
            for name in sorted(rivals.values(), key=weights.__getitem__)[-3:]:
                if by_name[name].genre != lead.genre:
                    pull = min(MOST_PULL, weights[name] / (weights[name] + weights[self.name]))
                    colours = _pulled(colours, np.array(by_name[name].palette.colours), pull)
            colours = _varied(colours, character)
        if style.tint_by:
            colours = mix(colours, np.tile(style.tint, (len(colours), 1)), style.tint_by)
        return Palette([(red, green, blue) for red, green, blue in colours.tolist()])

    def _weights(self, style: Style, likes: dict[str, int]) -> dict[str, float]:
        sharp = (self._genres / max(self._genres.max(), 1e-9)) ** SHARPNESS
        chances = dict(zip(GENRES, sharp.tolist(), strict=True))
        names = [each.name for each in self.palettes]
        fits = {name: 1.0 for name in style.palettes if name in names} or {
            each.name: self._chance(each, chances) + OUTSIDE_CHANCE
            for each in self.palettes
            if each.genre
            or likes.get(each.name, 0) > 0
            or (each.style and each.style == self._dance)
        }
        for name in fits:
            score = likes.get(name, 0)
            fits[name] *= LIKE**score if score >= 0 else DISLIKE**-score
            fits[name] /= 1 + self._worn_s.get(name, 0.0) / WORN_S
        return fits or {names[0]: 1.0}

    def _chance(self, named: NamedPalette, genres: dict[str, float]) -> float:
        """The owner's own electronic palettes stay ahead of the shipped ones in any dance style."""
        own = self._dance and named.genre == USUAL_GENRE and named not in shipped_palettes()
        if own or (self._dance and named.style == self._dance):
            return STYLE_CHANCE
        return genres.get(named.genre, 0.0)


def _pulled(colours: Levels, others: Levels, pull: float) -> Levels:
    """Each colour moves towards the nearest of the others, so a blend never cancels out."""
    gaps = np.abs(hue_gap(to_polar(colours)[:, 2, None], to_polar(others)[None, :, 2]))
    # A far hue is reached only through colours that belong to neither palette.
    return mix(colours, others[gaps.argmin(axis=1)], pull * np.cos(gaps.min(axis=1) / 2) ** 2)


def _varied(colours: Levels, character: Character) -> Levels:
    """Happy is warmer, and calm or bright is paler. Consonance draws the hues together."""
    polar = to_polar(colours)
    hues = polar[:, 2]
    together = clamp((character.consonance - CONSONANT) / (0.8 - CONSONANT))
    apart = clamp((DISSONANT - character.consonance) / (0.75 * DISSONANT))
    gaps = hue_gap(hues[:1], hues)
    hues -= 0.45 * together * gaps
    if len(hues) > 1:
        hues[-1] += apart * (np.copysign(np.pi, gaps[-1]) - gaps[-1])
    hues += MOOD_TURN * clamp(character.valence, -1, 1) * np.sin(hue_gap(hues, WARM_HUE))
    pale = 0.05 * clamp(-character.arousal) + 0.03 * clamp(2 * character.brightness - 1)
    # A turn of hue must not change how saturated the lamp is.
    white = colours.min(axis=1, keepdims=True)
    turned = from_polar(polar)
    least = turned.min(axis=1, keepdims=True)
    pure = (turned - least) / np.maximum(1 - least, 1e-9)
    white = white + pale * (1 - white)
    return np.asarray(white + (1 - white) * pure)
