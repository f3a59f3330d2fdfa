"""Both long runs, cut to seconds: sound as they are, and failing with faults put in."""

import shutil

import pytest

from appliance.library.schema import default_path
from tools.endurance import gig, night, sabotage
from tools.endurance.records import crate, stock

RECORD_S = 12


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stock")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("BEATBEAM_HOME", str(folder))
        stock(crate(RECORD_S, 1), folder)
        return default_path()


@pytest.fixture
def home(library, beatbeam_home):
    shutil.copy(library, default_path())
    return beatbeam_home


def missed(rows):
    return {row.what.partition(",")[0]: row.measured for row in rows if not row.met}


def test_a_short_night_passes_every_check(home):
    short = night.Night(hours=2, hour_s=26, record_s=RECORD_S, records=2, seed=1)
    assert not missed(night.run(short, home))


def test_a_night_finds_a_leak_a_drift_lost_digits_and_a_flash(home):
    short = night.Night(hours=2, hour_s=17, record_s=RECORD_S, records=1, timed_s=6, stride=40)
    with sabotage.injected(["leak", "drift", "float32", "flash"]):
        found = missed(night.run(short, home))
    assert found.keys() >= {
        *("the process", "Python's objects", "worst error of the audio clock"),
        *("times in float32", "most swings in a second"),
    }


def test_a_short_gig_passes_every_check(home):
    acts = ("display killed", "port unplugged", "repatched", "blackout mashed", "remote used")
    short = gig.Gig(seconds=1, pause_s=0, record_s=RECORD_S, records=1, only=acts, slack_s=3)
    rows = list(gig.run(short, home))
    assert not missed(rows)
    (done,) = (row.measured for row in rows if row.what == "done")
    assert all(act in done for act in acts)


def test_a_gig_finds_a_leak_a_stall_and_a_flash(home):
    acts, faults = ("blackout mashed", "feed watched"), ("leak", "stall", "flash")
    short = gig.Gig(seconds=0, pause_s=0, record_s=RECORD_S, records=1, only=acts, inject=faults)
    assert missed(gig.run(short, home)).keys() >= {"run", "frame gaps", "most swings in a second"}
