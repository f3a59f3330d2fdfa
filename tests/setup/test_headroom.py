"""`doctor`'s speed check, on a clock that makes the board as slow as a test likes."""

import itertools

import pytest

from appliance.config.model import factory_config
from appliance.setup.doctor.headroom import SECONDS, check_headroom


@pytest.mark.parametrize(
    ("loads", "verdict", "words"),
    [
        ([0.2, 0.3], "ok", "20% of a core and the show 30%, which leaves 50%; nothing would"),
        ([0.7, 0.65, 0.55, 0.1], "warn", "would go without melody and genre, and keep the beat"),
        ([0.3, 0.8], "warn", "the show 80%, so the lights may stutter; nothing would be shed"),
        ([1.5, 1.4, 1.3, 1.2, 0.1], "fail", "even without melody, genre and mood, hearing takes"),
    ],
)
def test_it_says_what_is_left_and_what_would_be_shed(loads, verdict, words):
    readings = itertools.chain.from_iterable((0, SECONDS * load) for load in loads)
    (finding,) = check_headroom(factory_config(), readings.__next__)
    assert (finding.verdict, bool(finding.fix)) == (verdict, verdict != "ok")
    assert words in finding.text
