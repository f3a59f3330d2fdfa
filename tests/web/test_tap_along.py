"""Tap Along in Chromium. The scores are worked out here from the rules in docs/tap-along.md."""

import hashlib
import json
import time

import numpy as np
import pytest
import soundfile
from playwright.sync_api import expect

from appliance.cli.main import main
from appliance.config.web import Web
from appliance.demo.music import synthesise
from appliance.game import scores
from tests.box.running import NO_CARD, status_when
from tests.dmx.pty_line import PtyLine
from tests.flash_counter import most_swings
from tests.web.served import PHONE
from tests.web.tapping import ROBOT, STILL_CLOCK, TUNE, keys_for, stored_song
from tests.web.test_pages import MARKUP, button, eventually, fits

SMALL = {"width": 360, "height": 480}
NAME = "<b>Zoë</b> & 'co'"


@pytest.fixture
def line(tmp_path):
    with PtyLine(tmp_path / "dmx") as pty:
        yield pty


def lobby(visit, server, size, script):
    """`page.sent` is all that leaves the browser."""
    page = visit("about:blank", size, reduced_motion="reduce")
    page.sent, page.requests = [], []
    page.on("websocket", lambda line: line.on("framesent", lambda text: page.sent.append(text)))
    page.on("request", lambda request: page.requests.append((request.method, request.url)))
    page.add_init_script(script)
    page.goto(server.url + "game")
    expect(page.locator("body:not(.offline)")).to_be_attached()
    return page


def choose_hard(page, song):
    page.set_input_files("#file", song)
    page.locator("#levels [value=hard]").click()


def tally(page):
    expect(page.locator("#result")).to_be_visible()
    words, figures = (page.locator(f"#tally {tag}").all_text_contents() for tag in ("dt", "dd"))
    stars = page.locator("#stars .won").count()
    return page.inner_text("#final"), stars, dict(zip(words, figures, strict=True))


def move_to(page, time_s):
    eventually(lambda: page.evaluate("Boolean(window.music)"))
    page.evaluate("timeS => { audioS = music.zeroS + timeS }", time_s)


def test_a_level_played_perfectly_and_not_at_all_gets_its_scores(serve, visit, tmp_path, line):
    song, box = (
        stored_song(tmp_path),
        serve(None, "--input", NO_CARD, "--output", f"uart:{line.path}"),
    )
    page = lobby(visit, box, SMALL, ROBOT)
    choose_hard(page, song)
    page.fill("#player", NAME)
    page.evaluate("keys => { script = keys }", keys_for(TUNE))
    status_when(lambda status: status["showing"] == "show")
    start_s = time.monotonic()
    page.click("#start")

    # Ten notes of 100 fill the bar. Six more, and 0.6 s of holding, count double.
    points = 10 * 100 + 2 * (6 * 100 + 60)
    counts = {"perfect": "16", "great": "0", "ok": "0", "missed": "0", "streak": "16"}
    assert tally(page) == (f"{points:,}", 5, counts | {"accuracy": "100%"})
    expect(page.locator("#standing")).to_have_text("A new record!")
    expect(page.locator("#result-scores .name")).to_have_text(NAME)
    saved = scores.load()
    assert [(s.level, s.player, s.points, s.stars) for s in saved] == [("hard", NAME, points, 5)]
    # The idle show is dim, and a hit lights one of the three pars.
    peaks = [
        (t > start_s, sorted(max(s[at : at + 3]) for at in (0, 3, 6))) for t, s in line.frames()
    ]
    assert {playing for playing, (_, other, lit) in peaks if lit > 128 > 2 * other} == {True}

    # Six misses of 9 empty a bar that starts at 50.
    button(page, "Play again").click()
    expect(page.locator("#verdict")).to_have_text("Out of steam")
    counts = dict.fromkeys(counts, "0") | {"missed": "6", "accuracy": "0%"}
    assert tally(page) == ("0", 0, counts) and scores.load() == saved

    assert all(method == "GET" and len(url) < 80 for method, url in page.requests)
    assert all(url.startswith(box.url) for _, url in page.requests)
    messages = [json.loads(text) for text in page.sent]
    assert max(map(len, page.sent)) < 250
    assert {each["kind"] for each in messages} == {"clock", "match", "levels", "stroke", "score"}
    hits = [each["lane"] for each in messages if each.get("strength")]
    assert hits == [lane for _, lane, _ in TUNE]


def test_touch_keys_holding_pausing_and_the_delay_on_a_phone(serve, visit, tmp_path):
    song = stored_song(tmp_path)
    page = lobby(visit, serve(), PHONE, STILL_CLOCK)
    choose_hard(page, song)
    assert fits(page)

    page.locator("#choice .calibrate").tap()
    page.locator("#tap-pad").tap()
    for click in range(10):
        page.evaluate("s => { audioS = s }", 0.08 + 0.75 * (click + 1) + 0.2)
        page.keyboard.press("Space")
    expect(page.locator("#calibration-words")).to_have_text("Your delay is 200 ms.")
    button(page, "Done").tap()

    page.locator("#start").tap()
    for (time_s, lane, _), late_s in zip(TUNE[:11], [0.07, -0.11, *[0] * 9], strict=True):
        move_to(page, time_s + late_s + 0.2)
        page.touchscreen.tap(PHONE["width"] * (lane + 0.5) / 4, 700)
    expect(page.locator("#points")).to_have_text(f"{70 + 40 + 900:,}")
    expect(page.locator("#bar")).to_have_attribute("aria-valuenow", str(50 + 3 + 1 + 9 * 5))
    expect(page.locator("#section")).to_have_text("chorus")

    move_to(page, 4.7)
    button(page, "Pause").tap()
    page.evaluate("() => { audioS += 60; music = null }")
    button(page, "Go on").tap()
    eventually(lambda: page.evaluate("Boolean(window.music)"))
    page.keyboard.press("p")
    expect(page.locator("#paused")).to_be_visible()
    page.evaluate("music = null")
    page.keyboard.press("p")
    eventually(lambda: page.evaluate("Boolean(window.music)"))
    move_to(page, 3.2)
    expect(page.locator("#count-in")).to_have_text("2")
    move_to(page, 4.75 + 0.2)
    page.keyboard.down("k")
    move_to(page, 4.75 + 0.2 + 0.25)
    page.keyboard.up("k")
    move_to(page, 20)
    # The held note fills the bar and is let go after two of its six tenths. Four are missed.
    points, stars, counts = tally(page)
    assert (points, stars) == (f"{1010 + 100 + 2 * 20:,}", 2)
    assert counts["missed"] == "4" and counts["accuracy"] == f"{100 * 1130 // 1660}%"


def test_a_copy_in_another_format_is_known_by_its_sound_and_other_music_is_not(
    serve, visit, tmp_path
):
    own, other = (synthesise(20, rate_hz=22_050, seed=seed).samples for seed in (0, 1))
    for name, samples in {"a.wav": own, "a.aiff": own / 2, "a.mp3": own, "b.wav": other}.items():
        soundfile.write(tmp_path / name, samples, 22_050)
    with soundfile.SoundFile(tmp_path / "tagged.flac", "w", 22_050, 2) as file:
        file.title = MARKUP
        file.write(own)
    (tmp_path / "notes.mp3").write_text("no music")
    assert main(["library", "add", str(tmp_path / "tagged.flac")]) == 0
    page = lobby(visit, serve(), SMALL, "")
    problems = {"b.wav": "not in the box's library", "notes.mp3": "damaged, or of a kind"}
    for name in (*problems, "a.wav", "a.aiff", "a.mp3"):
        page.set_input_files("#file", tmp_path / name)
        expect(page.locator("#open")).to_be_enabled()
        if name in problems:
            expect(page.locator("#problem")).to_contain_text(problems[name])
            assert page.is_hidden("#choice")
        else:
            assert page.is_hidden("#problem") and page.inner_text("#title") == MARKUP
    assert max(map(len, page.sent)) < 2500


@pytest.fixture
def blank(site, visit):
    return visit(site(Web()).url + "game", SMALL)


def test_the_pages_own_sha_256_is_right_at_every_kind_of_length(blank):
    lengths = [0, 1, 55, 56, 63, 64, 65, 119, 120, (1 << 21) + 70]
    digests = blank.evaluate(
        """async (lengths) => {
          const { digestOf } = await import("/static/library/sha256.js");
          const bytes = (length) => Uint8Array.from({ length }, (_, at) => at % 251);
          return Promise.all(lengths.map((length) => digestOf(new Blob([bytes(length)]))));
        }""",
        lengths,
    )
    contents = ((np.arange(length) % 251).astype(np.uint8) for length in lengths)
    assert digests == [hashlib.sha256(content).hexdigest() for content in contents]


def test_pressing_everything_in_hope_ends_the_game_and_drumming_in_a_rest_is_free(blank):
    bars = blank.evaluate(
        """async (notes) => {
          const { Game } = await import("/static/game/rules.js");
          return [1.3, 7].map((untilS) => {
            const game = new Game({ name: "easy", lanes: 4, notes });
            for (let s = 0; s < untilS; s += 0.1) [0, 1, 2, 3].forEach((n) => game.press(n, s));
            return game.bar;
          });
        }""",
        TUNE,
    )
    assert bars == [50, 0]


def test_the_accuracy_of_a_lost_game_counts_only_the_notes_that_came(blank):
    tally = blank.evaluate(
        """async () => {
          const { Game } = await import("/static/game/rules.js");
          const notes = Array.from({ length: 100 }, (_, n) => [n, 0, 0]);
          const game = new Game({ name: "hard", lanes: 4, notes });
          for (let n = 0; n < 12; n++) game.press(0, n);
          game.advance(100);
          return [game.counts.perfect, game.counts.miss, game.accuracy, game.stars];
        }"""
    )
    assert tally == [12, 12, 0.5, 0]


def test_no_eighth_of_the_screen_flashes_however_the_player_drums(blank):
    frames = blank.evaluate(
        """async () => {
          const { Game } = await import("/static/game/rules.js");
          const { Scene } = await import("/static/game/scene.js");
          const notes = Array.from({ length: 40 }, (_, n) => [0.115 * n, n % 8 < 6 ? 1 : 2, 0]);
          const mood = (start) => ({ start, label: "drop", valence: start % 2 - 0.5, arousal: 1 });
          const track = { seconds: 5, sections: [0, 1, 2, 3].map(mood), outline: [] };
          const canvas = document.createElement("canvas");
          const game = new Game({ name: "hard", lanes: 4, notes }, (...a) => scene.react(...a));
          const scene = new Scene(canvas, { ...track, beats: [], bar_positions: [] }, game, 1.4);
          scene.resize(64, 128, 1);
          return Array.from({ length: 138 }, (_, frame) => {
            const timeS = frame * 0.115 / 4;
            if (frame % 4 === 0) game.press(notes[frame / 4][1], timeS);
            scene.down = new Set(frame % 4 < 2 ? [0, 1, 2, 3] : []);
            scene.draw(timeS, timeS);
            const { data } = canvas.getContext("2d").getImageData(0, 0, 64, 128);
            const sums = new Array(24).fill(0);
            data.forEach((value, at) => {
              const eighth = 2 * (at >> 13) + ((at >> 7) & 1);
              if (at % 4 < 3) sums[3 * eighth + (at % 4)] += (value / 255) ** 2.2 / 1024;
            });
            return sums;
          });
        }"""
    )
    signals = dict(enumerate(np.array(frames).T))
    assert all(levels.std() > 0 for levels in signals.values())
    assert most_swings([0.115 / 4 * frame for frame in range(len(frames))], signals) <= 2
