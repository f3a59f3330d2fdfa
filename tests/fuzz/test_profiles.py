"""A spoilt profile is refused in one line, or is driven with no forbidden range touched."""

import io
import json
import re
import zipfile

import numpy as np
import pytest

from appliance.fixtures.formats import convert
from appliance.fixtures.importing.manual import convert_manual
from appliance.fixtures.ofl import parse_profile
from appliance.fixtures.patch import Fixture, Patch
from appliance.fixtures.report import slot_rows
from appliance.safety.guard import Guard
from appliance.strobe import FlashRule
from tests.fixtures import rigs, samples
from tests.fixtures.test_formats import GDTF_SPOT, MANUAL, QXF_SPOT
from tests.fuzz import mutation, trials
from tests.profile_reader import OflFixture
from tests.safety import libraries

SWITCHED = rigs.document(
    {
        "Mode": rigs.ranged(
            (99, "Effect", {"switchChannels": {"Either": "Speed"}}),
            (255, "NoFunction", {"switchChannels": {"Either": "Red"}}),
            defaultValue=0,
        ),
        "Speed": {"capability": {"type": "EffectSpeed", "speedStart": "slow", "speedEnd": "fast"}},
        "Fog": rigs.ranged((9, "NoFunction"), (255, "Fog")),
        **rigs.RGB,
    },
    ["Mode", "Either", "Green", "Blue", None, "Fog"],
    categories=["Smoke"],
)
OFL = [
    *(rigs.SHARED_DIMMER, rigs.CMY_HEAD, rigs.GROUPED_BAR, SWITCHED),
    *map(rigs.generic, ("spot-head", "wash-head")),
]
OFL_TYPES = set(re.findall(r'"type": "(\w+)"', json.dumps(OFL)))
QXF_HEADS = samples.qxf(
    samples.channel(
        "Mode",
        "Effect",
        (9, "No function"),
        (99, 'RGB mode<Alias Mode="only" Channel="Spare" With="Red"/>'),
        (255, "Auto"),
    )
    + samples.RGB_PRESETS
    + samples.presets(Spare="NoFunction", A="IntensityDimmer", B="IntensityDimmerFine")
    + samples.mode(
        *("Mode", "Spare", "Green", "Blue", "A", "B"),
        more="".join(f"<Head><Channel>4</Channel><Channel>{n}</Channel></Head>" for n in (2, 3)),
    )
)
GDTF_CELLS = samples.gdtf(
    '<Geometry Name="Body">'
    + "".join(
        f'<GeometryReference Name="P{n}" Geometry="Cell"><Break DMXBreak="2" DMXOffset="{n}"/>'
        "</GeometryReference>"
        for n in (1, 2)
    )
    + '</Geometry><Geometry Name="Cell"/>',
    samples.dmx(1, "Control1", samples.function("NoFeature"))
    + samples.dmx(
        2,
        "Dimmer",
        samples.function("Effects1", "0/1", 'ModeMaster="Body_Control1" ModeTo="99/1"'),
        samples.function(
            "Dimmer", "0/1", 'ModeMaster="Body_Control1" ModeFrom="100/1" ModeTo="255/1"'
        ),
    )
    + samples.dmx(1, "ColorAdd_R", geometry="Cell", dmx_break=2),
)


def spoilt_ofl(dice):
    return mutation.as_json(dice, dice.choice(OFL)), ".json"


def spoilt_qxf(dice):
    return mutation.as_xml(dice, dice.choice([QXF_SPOT, QXF_HEADS])), ".qxf"


def spoilt_gdtf(dice):
    whole = dice.choice([GDTF_SPOT, GDTF_CELLS])
    if dice.random() < 0.1:
        return mutation.raw(dice, whole), ".gdtf"
    description = zipfile.ZipFile(io.BytesIO(whole)).read("description.xml")
    return samples.zipped({"description.xml": mutation.as_xml(dice, description)}), ".gdtf"


def spoilt_manual(dice):
    lines = mutation.tree(dice, [line.split() for line in MANUAL.splitlines()])
    text = "\n".join(" ".join(map(str, x)) if isinstance(x, list) else str(x) for x in lines)
    return text, ".txt"


def drive(dice, data, suffix):
    document = convert_manual(data, "Acme", "Par") if suffix == ".txt" else convert(data, suffix)
    profile = parse_profile(document)
    mode = profile.mode_named(dice.choice(profile.modes).name)
    patch = Patch([Fixture("light", profile, mode.name, 1)])
    for warning in patch.warnings:
        trials.check_reason(warning)
    assert len(list(slot_rows(profile, mode, patch.placed[0].layout))) == len(mode.slots)
    asked = [
        patch.encode(rigs.looks(patch, uv=1)),
        patch.encode(rigs.looks(patch, 0.3, (1, 0, 0.3), pan=1, strobe_hz=2, gobo=2, prism=1)),
        *np.frombuffer(dice.randbytes(8 * 512), np.uint8).reshape(8, 1, 512),
    ]
    guard = Guard(patch, FlashRule())
    sent = [guard.check(slots, 2.0 * n).copy() for n, slots in enumerate(asked)]
    sent += [guard.safe_frame(30).copy(), guard.dark_frame(32)]
    types = {each.type for channel in profile.channels.values() for each in channel.capabilities}
    if suffix == ".json" and not types <= OFL_TYPES:
        return "driven"  # The box forbids a type that it does not know, and the reader does not.
    try:
        settings = list(OflFixture(document, mode.name).columns(np.concatenate(sent)))
        laser = "Laser" in profile.categories
        faults = [x for _, columns in settings for x in libraries.range_faults(columns, laser)]
    except (LookupError, TypeError, AttributeError, ValueError):
        return "driven"  # The independent reader takes only what the format's schema allows.
    assert not faults, f"{faults} in {json.dumps(document)}"
    return "judged"


@pytest.mark.parametrize("spoilt", [spoilt_ofl, spoilt_qxf, spoilt_gdtf, spoilt_manual])
def test_a_spoilt_profile_is_refused_or_safe(spoilt):
    outcomes = trials.run(lambda dice: drive(dice, *spoilt(dice)), 120)
    assert outcomes["refused"] and outcomes["judged"] > 3 * outcomes["driven"]


def test_the_trials_find_a_forbidden_range_once_the_guard_is_taken_out(monkeypatch):
    monkeypatch.setattr(Guard, "check", lambda _, slots, __: slots)
    with pytest.raises(AssertionError, match="is sent"):
        trials.run(
            lambda dice: drive(dice, json.dumps(rigs.CMY_HEAD).encode(), ".json"), 3, times=1
        )
