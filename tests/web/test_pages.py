"""The pages in Chromium, against a real box."""

import functools
import socket
from dataclasses import asdict

import numpy as np
import pytest
import soundfile
from playwright.sync_api import expect

from appliance.box.rig_report import rig_report
from appliance.config.load import load_config
from appliance.demo.music import synthesise
from appliance.fixtures.catalogue import find_profile, library
from appliance.fixtures.patch import Fixture, Patch
from appliance.hearing.music import Known
from appliance.picture.lights import aims_of, light_of
from appliance.remote import token
from appliance.remote.client import ask
from appliance.remote.protocol import Who
from tests.box.running import pars, status_when
from tests.dmx.pty_line import wait_for
from tests.web.served import DESKTOP, PATIENCE_S, PHONE, write_preset
from tests.web.threaded import OPEN

expect.set_options(timeout=PATIENCE_S * 1000)
sizes = pytest.mark.parametrize("size", [PHONE, DESKTOP], ids=["phone", "desktop"])

MARKUP = "<img src=x onerror=alert(1)>"


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def expect_pressed(locator, pressed=True):
    expect(locator).to_have_attribute("aria-pressed", str(pressed).lower())


def fits(page):
    return page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]


def eventually(condition):
    return wait_for(condition, PATIENCE_S)


def is_green(slots):
    return sum(slots[1:9:3]) > 5 * (sum(slots[0:9:3]) + sum(slots[2:9:3]))


@pytest.fixture
def visit(visit):
    """Few frames, as a browser with no GPU on a busy machine cannot draw many."""
    return functools.partial(visit, reduced_motion="reduce")


@pytest.fixture(scope="module")
def tune(tmp_path_factory):
    path = tmp_path_factory.mktemp("music") / "tune.wav"
    soundfile.write(path, np.tile(synthesise(8 * 60 / 124).samples, (40, 1)), 44_100)
    return path


@sizes
def test_the_remote_changes_the_slots_and_agrees_with_the_panel(
    serve, visit, size, tune, beatbeam_home
):
    write_preset(beatbeam_home, "forest", "only green")
    palette = '[[palette]]\nname = "only green"\ncolours = ["green"]\n'
    (beatbeam_home / "palettes.toml").write_text(palette)
    box = serve(None, "--input", f"file:{tune}")
    page = visit(box.url, size)
    expect_pressed(page.locator("#presets [value=club]"))
    expect(page.locator("#level")).to_have_text("good")
    assert not is_green(box.slots())
    page.click("#presets [value=forest]")
    eventually(lambda: is_green(box.slots()))

    strobe_off = page.locator("#strobe-off")
    area = strobe_off.bounding_box()
    assert area["height"] > 70 and area["y"] + area["height"] <= size["height"]
    strobe_off.click()
    expect(strobe_off).to_contain_text("Strobe is off")
    assert ask("status")["strobe"] == "off"
    ask("set", Who.PANEL, key="strobe", value="safe")
    expect_pressed(strobe_off, False)

    page.click("#blackout")
    eventually(lambda: not any(box.slots()))
    page.locator("#brightness").fill("40")
    status_when(lambda status: status["brightness"] == 0.4)
    page.click("#cues [value=speech]")
    expect_pressed(page.locator("#cues [value=speech]"))
    assert fits(page)


OVERRULE = """(changes) => {
    window.parse ??= JSON.parse;
    JSON.parse = (text) => {
        const message = parse(text);
        return message.status ? { ...message, status: { ...message.status, ...changes } } : message;
    };
}"""


def test_the_remote_names_the_dance_style_and_counts_down_to_a_drop(serve, visit):
    page = visit(serve().url, PHONE)
    expect(page.locator("#level")).to_have_text("no music")
    expect(page.locator("#track")).to_be_hidden()
    title = MARKUP + "W" * 270
    track = asdict(Known(7, title, title, seconds=200, position_s=74, speed=1.05, placed=True))
    for changes, shown in (
        ({"style": "techno", "drop_in_s": 7.2}, ["drop in 8 s", "Style", "techno"]),
        ({"style": None, "drop_in_s": 45}, ["\N{MINUS SIGN}2:00", "Genre", "disco"]),
        ({"track": track | {"placed": False}}, ["", "Genre", "disco"]),
    ):
        changes = {"track": track, "genre": "disco", **changes}
        assert changes.keys() <= ask("status").keys()
        page.evaluate(OVERRULE, changes)
        expect(page.locator("#track-left, #genre-title, #genre")).to_have_text(shown)
    expect(page.locator("#track-title")).to_have_text(title)
    assert fits(page) and page.locator("main img").count() == 0


def test_two_pages_agree_and_a_palette_made_on_one_is_used_on_the_other(serve, visit):
    box = serve()
    phone, desktop = visit(box.url, PHONE), visit(box.url, DESKTOP)
    expect(phone.locator("#faults")).to_contain_text("no-such-card")
    phone.locator("#energy").fill("80")
    expect(desktop.locator("#energy")).to_have_value("80")

    button(phone, "New").click()
    phone.get_by_label("Name").fill(MARKUP)
    button(phone, "Save").click()
    expect(phone.get_by_role("alert")).to_contain_text("1 to 16 colours")
    phone.click("#strobe-off")
    expect_pressed(desktop.locator("#strobe-off"))
    button(phone, "Add gold").click()
    button(phone, "Save").click()
    button(desktop, MARKUP).click()
    expect(phone.locator("#showing")).to_have_text(MARKUP)
    button(phone, "Like").click()
    expect(desktop.locator("#likes")).to_contain_text("liked")
    assert ask("status")["likes"] == {MARKUP: 1}
    assert desktop.locator("main img").count() == 0


@sizes
def test_a_fixture_is_found_patched_identified_and_placed(serve, visit, size):
    box = serve(f"# Anna's rig\n{pars([1, 4, 7])}")
    page = visit(f"{box.url}setup", size)
    button(page, "Add a fixture").click()
    page.get_by_label("Search the library").fill("rgbw par")
    page.locator("#found button", has_text="generic/rgbw-par").click()
    expect(page.get_by_label("Address")).to_have_value("10")
    page.get_by_label("Name").fill(MARKUP)
    page.get_by_label("Address").fill("6")
    expect(page.locator("#span")).to_contain_text("overlap par 1.4")
    button(page, "Save").click()
    expect(page.locator("dialog .fault")).to_contain_text("par 1.4")
    page.get_by_label("Address").fill("37")
    expect(page.locator("#dip-words")).to_have_text("DIP switches on: 1, 3, 6")
    button(page, "Save").click()
    expect(page.locator("#map .used")).to_have_count(13)
    assert page.locator("#map span").count() == 512
    assert "# Anna's rig\n" in box.config_path.read_text()
    eventually(lambda: ask("status")["fixtures"] == 4)

    page.get_by_label(f"Identify {MARKUP}").click()
    eventually(lambda: any((slots := box.slots())[36:40]) and not any(slots[:9]))

    page.get_by_label(f"Place {MARKUP}").hover()
    area = page.locator("#stage").bounding_box()
    page.mouse.down()
    page.mouse.move(area["x"] + area["width"] / 2, area["y"] + 2, steps=3)
    page.mouse.up()
    eventually(lambda: "position" in box.config_path.read_text())
    placed = [each.options.position for each in load_config(box.config_path).patch.fixtures]
    assert placed[0] == (1.25, 0)
    assert placed[3] == pytest.approx((5, 5), abs=0.1)
    assert fits(page)
    assert page.locator("main img").count() == 0


def test_a_wrong_token_is_refused_and_the_right_one_opens_the_remote(site, visit):
    box = site(OPEN)
    secret = token.current()
    page = visit(f"{box.url}?t=wrong", PHONE)
    expect(page.get_by_role("alert")).to_have_text("That is not this box's token.")
    assert page.locator("#strobe-off").count() == 0
    page.get_by_label("Token").fill(secret)
    button(page, "Open").click()
    expect(page.locator("#strobe-off")).to_be_visible()
    assert page.url == box.url
    assert ["401" in error for error in page.errors] == [True]
    page.errors.clear()


def test_a_page_reconnects_by_itself_when_the_box_comes_back(serve, visit):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    box = serve(web=f"port = {port}\n")
    page = visit(box.url, PHONE)
    expect_pressed(page.locator("#presets [value=club]"))
    box.close()
    expect(page.locator("#lost")).to_be_visible()
    box.start()
    ask("set", key="preset", value="techno")
    expect_pressed(page.locator("#presets [value=techno]"))
    expect(page.locator("#lost")).to_be_hidden()
    page.click("#blackout")
    status_when(lambda status: status["blackout"])
    page.errors[:] = [error for error in page.errors if "net::ERR_" not in error]


BRIGHTEST = """() => {
    const canvas = document.querySelector("canvas");
    const dots = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data;
    return dots.reduce((most, value, at) => (at % 4 === 3 ? most : Math.max(most, value)), 0);
}"""
READ = """async ([description, frames]) => {
    const rig = new (await import("/static/light.js")).Rig(description);
    return frames.map((hex) => rig.read({ 1: hex }));
}"""


def test_the_stage_view_shows_the_slots_as_the_fixtures_read_them(serve, visit, tmp_path):
    page = visit(f"{serve().url}stage", PHONE)
    ask("set", key="cue", value="house lights")
    eventually(lambda: page.evaluate(BRIGHTEST) > 240)
    ask("set", key="blackout", value="on")
    eventually(lambda: page.evaluate(BRIGHTEST) < 100)

    fixtures, address = [], 1
    for key in library():
        mode = (profile := find_profile(key, tmp_path)).modes[-1]
        fixtures.append(Fixture(key, profile, mode.name, address))
        address += len(mode.slots)
    patch, frames = Patch(fixtures), np.random.default_rng(1).integers(0, 256, (20, 512), np.uint8)
    read = page.evaluate(READ, [rig_report(patch), [frame.tobytes().hex() for frame in frames]])
    light = [[pixel for lamp in frame for pixel in lamp["pixels"]] for frame in read]
    aims = [[(lamp["pan"], lamp["tilt"]) for lamp in frame] for frame in read]
    assert np.abs(light - light_of(patch, frames)).max() < 0.02
    assert np.abs(aims - aims_of(patch, frames)).max() < 0.001
