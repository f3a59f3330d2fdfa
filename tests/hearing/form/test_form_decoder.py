"""The decoder's rules, on evidence written by hand."""

from dataclasses import replace

import numpy as np
import pytest

from appliance.hearing.events import Section
from appliance.hearing.form.decoder import FormDecoder
from appliance.hearing.form.evidence import LABELS, Evidence
from appliance.hearing.form.features import FormFeatures
from appliance.hearing.form.summary import FRAMES_A_TICK, SOUND, TICK_S
from appliance.hearing.frontend import FRAME_SIZE
from appliance.hearing.music import BeatClock

SURE = BeatClock(confidence=0.9, bar_confidence=0.9)
"""120 BPM, with a downbeat every 2 s."""


def decode(plan, seconds, *, clock=SURE, chance=0.99, error_s=0.0):
    """`plan` has each section's start, label and a seed for its sound. Gives sections and forms."""
    decoder, sections, forms = FormDecoder(), [], {}
    for now_s in np.arange(1, seconds / TICK_S) * TICK_S:
        start_s, label, seed = [part for part in plan if part[0] < now_s][-1]
        ago_s = now_s - start_s
        evidence = Evidence(
            section=chance * (start_s > 0 and 0.6 < ago_s < 2.8),
            track=0.0,
            ago_s=min(ago_s, 2.8) - error_s,
            hit=0.0,
            progress=min(1.0, ago_s / 16),
            labels=[0.93 if each == label else 0.01 for each in LABELS],
        )
        sound = np.random.default_rng(seed).random(SOUND, np.float32)
        events = decoder.process(evidence, sound, clock, now_s)
        sections += [event for event in events if isinstance(event, Section)]
        forms[int(now_s)] = decoder.form
    return sections, forms


@pytest.mark.parametrize(
    ("clock", "start_s"), [(SURE, 16), (replace(SURE, bar_confidence=0), 16.3)]
)
def test_a_section_snaps_to_the_downbeat_only_where_the_clock_is_sure(clock, start_s):
    sections, _ = decode([(0, "intro", 0), (16, "verse", 1)], 24, clock=clock, error_s=0.3)
    assert [each.t for each in sections] == pytest.approx([0, start_s])


def test_a_faint_boundary_counts_after_eight_bars_but_not_after_seven():
    def boundaries(at_s):
        sections, _ = decode([(0, "intro", 0), (at_s, "intro", 1)], 24, chance=0.25)
        return len(sections) - 1

    assert boundaries(16) == 1
    assert boundaries(14) == 0


def test_a_soft_change_that_leads_into_a_downbeat_is_shown_on_it():
    (_, section), _ = decode([(0, "intro", 0), (14.6, "verse", 1)], 24, chance=0.7)
    assert (section.t, section.known) == pytest.approx((16, 16), abs=TICK_S / 2 + 0.01)


def test_restless_music_is_held_near_four_sections_a_minute():
    plan = [(6 * n, "verse" if n else "intro", n) for n in range(50)]
    sections, _ = decode(plan, 300)
    assert 2 <= len(sections) / 5 <= 4


def test_a_label_changes_without_a_boundary_when_the_evidence_lasts():
    sections, _ = decode([(0, "intro", 0), (16, "build", 1)], 24, chance=0)
    assert [each.label for each in sections] == ["intro", "build"]
    assert sections[1].known < 18


def test_a_section_is_known_by_its_sound_whatever_its_label():
    plan = [(0, "intro", 0), (16, "chorus", 1), (32, "verse", 2), (48, "chorus", 3)]
    _, forms = decode([*plan, (64, "bridge", 2), (80, "chorus", 1)], 96)
    identities = [forms[at_s].identity for at_s in range(10, 96, 16)]
    assert identities == [1, 2, 3, 4, 3, 2]


def test_the_drop_of_an_eight_bar_build_is_not_due_after_four():
    _, forms = decode([(0, "intro", 0), (16, "build", 1)], 33)
    assert forms[22].drop_due_s is None
    assert forms[29].drop_due_s == pytest.approx(32)


def test_a_build_that_never_ends_lets_go():
    _, forms = decode([(0, "intro", 0), (16, "build", 1)], 60)
    assert forms[40].tension > 0.9
    assert (forms[58].tension, forms[58].drop_due_s) == (0, None)


def test_features_of_a_batch_are_those_of_each_track_alone():
    ticks = np.random.default_rng(0).random((90, 3, FRAMES_A_TICK, FRAME_SIZE), np.float32)
    together, alone = FormFeatures(3), FormFeatures()
    for tick in ticks:
        assert together.process(tick)[2] == pytest.approx(alone.process(tick[2:])[0], abs=1e-3)
