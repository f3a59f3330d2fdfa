"""Low, mid and high energy and onsets, each against its own recent average."""

from __future__ import annotations

from appliance.hearing.frontend import FRAMES_A_SECOND, FRAMES_A_STEP
from appliance.hearing.music import Band

AVERAGE_FRAMES = 3 * FRAMES_A_SECOND
QUIETEST = 3e-4
"""No band is turned up further than this amplitude, which lies near -75 dBFS."""
LEAST_SHARE = 0.04
"""Nor is an empty band turned up to fill this share of the others."""
HIGHEST_ENERGY = 6.0
ENVELOPE_KEEP = 0.88
ONSET_RISES = (0.9, 0.35, 0.35)
"""In averages. The low band has so few bins that noise alone swings it widely."""
FULL_ONSET_RISE = 2.0
ONSET_FRAMES = 4
"""Rises this close together are one onset."""
STARTLING_RATIO = 2.5
STARTLING_AMPLITUDE = 0.01


class BandFollower:
    """Runs on every frame, so that a sudden sound need not wait for the models' next step."""

    def __init__(self) -> None:
        self._count = 0
        self._amplitudes = [0.0, 0.0, 0.0]
        self._averages = [0.0, 0.0, 0.0]
        self._envelopes = [0.0, 0.0, 0.0]
        self._onset_frames = [float("-inf")] * 3
        self._strengths = [0.0, 0.0, 0.0]
        self._floor = QUIETEST

    def process(self, amplitudes: list[float]) -> bool:
        """Follow one frame. True if it is so far above the recent sound that it cannot be hiss."""
        self._count = count = self._count + 1
        self._amplitudes = amplitudes
        averages, envelopes = self._averages, self._envelopes
        if count <= FRAMES_A_STEP:  # The window is still filling.
            averages[:] = envelopes[:] = amplitudes
            return False
        usual = averages[0] + averages[1] + averages[2]
        self._floor = floor = LEAST_SHARE * usual if LEAST_SHARE * usual > QUIETEST else QUIETEST
        heard = count - FRAMES_A_STEP + 1
        pace = 1 / (heard if heard < AVERAGE_FRAMES else AVERAGE_FRAMES)
        for band in (0, 1, 2):
            amplitude, average, envelope = amplitudes[band], averages[band], envelopes[band]
            rise = (amplitude - envelope) / (average if average > floor else floor)
            if rise > ONSET_RISES[band]:
                self._mark_onset(band, rise)
            averages[band] = average + pace * (amplitude - average)
            envelopes[band] = (
                amplitude if rise > 0.0 else amplitude + ENVELOPE_KEEP * (envelope - amplitude)
            )
        total = amplitudes[0] + amplitudes[1] + amplitudes[2]
        return total > STARTLING_RATIO * usual + STARTLING_AMPLITUDE

    def bands(self, playing: bool) -> list[Band]:
        """Low, mid and high. While nothing plays they rest, so that hiss drives no light."""
        if not playing:
            return [Band()] * 3
        return [
            Band(
                min(HIGHEST_ENERGY, amplitude / max(average, self._floor)),
                frame / FRAMES_A_SECOND,
                strength,
            )
            for amplitude, average, frame, strength in zip(
                self._amplitudes, self._averages, self._onset_frames, self._strengths, strict=True
            )
        ]

    def _mark_onset(self, band: int, rise: float) -> None:
        if self._count - self._onset_frames[band] > ONSET_FRAMES:
            self._onset_frames[band] = self._count
            self._strengths[band] = 0.0
        self._strengths[band] = min(1.0, self._strengths[band] + rise / FULL_ONSET_RISE)
