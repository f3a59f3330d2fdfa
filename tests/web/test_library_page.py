"""The library page in Chromium, and the messages that it and the game send."""

import hashlib

import pytest
import soundfile
from playwright.sync_api import expect

from appliance.cli.main import main
from appliance.config.web import Web
from appliance.demo.music import synthesise
from appliance.game import scores
from appliance.library import schema
from appliance.library.store import Heard, Library
from appliance.library.track import Copy, Study, Tags
from appliance.remote import token
from appliance.web.library import ANSWERED_BY
from tests.web.served import DESKTOP, PHONE, reply_to
from tests.web.tapping import study_of
from tests.web.test_pages import MARKUP, button, eventually, fits
from tests.web.threaded import OPEN

DIGEST = hashlib.sha256(b"0").hexdigest()


def shelve(count):
    with Library.open(create=True) as library, library.transaction():
        for n in range(count):
            tags = Tags(f"Track {n:04}", "Björk" if n % 100 == 7 else "Somebody") if n else None
            digest = hashlib.sha256(b"%d" % n).hexdigest()
            copy = Copy(f"/music/{n}.wav", digest, tags=tags or Tags(MARKUP, MARKUP))
            library.add(copy, Heard(Study(200, 100 + n % 50) if n else study_of(seconds=32)))


def stored():
    with Library.open() as library:
        return library.track(1).study


def sections():
    return [(round(part.start_s, 1), part.label) for part in stored().parts]


def test_a_track_is_found_among_many_and_corrected_over_its_picture(serve, visit):
    shelve(300)
    heard = stored()
    page = visit(serve().url + "library", PHONE, reduced_motion="reduce")
    rows = page.locator("#tracks li")
    expect(page.locator("#count")).to_have_text("300")
    assert rows.count() < 60
    rows.last.scroll_into_view_if_needed()
    expect(rows.nth(30)).to_be_attached()
    page.fill("#words", "bjork 107BPM")
    expect(page.locator("#count")).to_have_text("3 of 300")
    page.fill("#words", "onerror")
    page.locator("#track-1 button").tap()
    expect(page.locator("#title")).to_have_text(MARKUP)
    assert fits(page)

    whole = page.locator("#whole")
    whole.click(position={"x": whole.bounding_box()["width"] * 17 / 32, "y": 30})
    expect(page.locator("#mark")).to_have_text("0:17.00")
    button(page, "Split at marker").tap()
    expect(page.locator("#sections button")).to_have_count(3)
    page.select_option("#label", "drop")
    button(page, "At marker").tap()
    page.select_option("#genre", "disco")
    eventually(lambda: stored().genre == "disco")
    assert sections() == [(0, "verse"), (4, "chorus"), (17, "drop")]
    assert stored().downbeats_s[0] == 1
    button(page, "A beat later").tap()
    button(page, "Move nearest start here").tap()
    button(page, "÷2").tap()
    expect(page.locator("#bpm")).to_have_value("60")
    assert stored().bpm == 60 and sections()[2] == (17.5, "drop")
    button(page, "Undo").tap()
    expect(page.locator("#bpm")).to_have_value("120")

    page.fill("#downbeat", "99")
    button(page, "Set the downbeat").tap()
    expect(page.locator("#problem")).to_contain_text("outside the track")
    page.locator("#reset").tap()
    button(page, "Sure?").tap()
    expect(page.locator("#undo")).to_be_disabled()
    assert stored() == heard

    title = "\N{RIGHT-TO-LEFT OVERRIDE}" + "W" * 299
    with Library.open() as library:
        library.add(Copy("/music/\udcff.wav", "f" * 64, tags=Tags(title, title)), Heard(heard))
    page.locator("#back").tap()
    page.fill("#words", "www")
    page.locator("#track-301 button").tap()
    expect(page.locator("#title")).to_have_text(title)
    assert fits(page) and page.locator("main img").count() == 0


def test_the_list_keeps_up_with_a_stick_and_a_phone_shows_which_mix_is_open(serve, visit):
    shelve(1)
    page = visit("about:blank", PHONE, reduced_motion="reduce")
    page.add_init_script(
        "{ const at = setTimeout; setTimeout = (f, ms) => at(f, ms == 5000 ? 50 : ms) }"
    )
    page.goto(serve().url + "library")
    expect(page.locator("#count")).to_have_text("1")
    with Library.open() as library:
        tags = Tags("War of Freedom (Extended Mix)")
        library.add(Copy("/music/war.wav", "f" * 64, tags=tags), Heard(study_of()))
    expect(page.locator("#count")).to_have_text("2")
    page.locator("#track-2 button").tap()
    expect(page.locator("#title")).to_have_text(tags.title)
    assert page.locator("#title").evaluate(
        "b => b.scrollWidth <= b.clientWidth && b.scrollHeight <= b.clientHeight + 2"
    )


def test_the_remote_names_the_playing_track_and_leads_to_its_pattern_and_its_like(
    serve, visit, tmp_path
):
    for name, seed, bpm in (("<i>one", 0, 124), ("two", 1, 126)):
        samples = synthesise(40, bpm=bpm, rate_hz=16_000, seed=seed).samples
        soundfile.write(tmp_path / f"{name}.wav", samples, 16_000)
    assert main(["library", "add", str(tmp_path)]) == 0
    box = serve(None, "--input", f"file:{tmp_path}/<i>one.wav", "--seconds", "300")
    page = visit(box.url, DESKTOP, reduced_motion="reduce")
    expect(page.locator("#track-title")).to_have_text("<i>one")
    button(page, "Party mode").click()
    expect(page.locator("#party")).to_have_attribute("aria-pressed", "true")
    page.click("#track-title")
    expect(page.locator("#similar b")).to_have_text(["two", "126.0"])
    expect(page.locator("#similar small").last).to_have_text("\N{MINUS SIGN}1.6%")
    kicks = page.locator("#pattern .low").evaluate_all(
        "pads => pads.map((pad) => Number(pad.style.getPropertyValue('--level')))"
    )
    assert len(kicks) == 16 and min(kicks[::4]) > max(kicks[1::2])
    for name in ("two", "<i>one"):
        with page.expect_file_chooser() as chooser:
            page.click("#listen")
        chooser.value.set_files(tmp_path / f"{name}.wav")
        expect(page.locator("#problem")).to_be_visible(visible=name == "two")
    expect(page.locator("#listen")).to_have_attribute("aria-pressed", "true")


@pytest.mark.parametrize(
    ("kind", "fields", "named"),
    [
        ("tracks", {"order": "'; DROP"}, "unknown order"),
        ("track", {"track": 9}, "no track"),
        ("similar", {"track": "1"}, "must be a number"),
        ("fix", {"bpm": 9}, "30 to 300"),
        ("fix", {"section": []}, "a section is an object"),
        ("fix", {"bpm": 99, "revision": 5}, "changed elsewhere"),
        ("fix", {"undo": "last"}, "no correction"),
        ("match", {"seconds": 32, "curve": [0.5]}, "curve"),
        ("levels", {"digest": "/music/0.wav"}, "SHA-256"),
        ("levels", {"digest": "0" * 64}, "not in the library"),
        ("score", {"digest": DIGEST, "level": "easy", "player": "A"}, "points"),
    ],
)
def test_a_wrong_message_is_refused_by_name_and_changes_nothing(site, kind, fields, named):
    shelve(1)
    before = schema.default_path().read_bytes()
    with site(Web()).socket() as line:
        revision = reply_to(line, "track", track=1)["result"]["revision"]
        reply = reply_to(line, kind, **{"track": 1, "revision": revision, **fields})
    assert named in reply["error"] and schema.default_path().read_bytes() == before


def test_no_library_is_an_empty_list_and_a_damaged_one_is_named(site):
    with site(Web()).socket() as line:
        assert reply_to(line, "tracks")["result"] == {"tracks": [], "found": 0, "count": 0}
        assert not schema.default_path().exists()
        shelve(2)
        listed = reply_to(line, "tracks")["result"]
        assert listed["count"] == 2 and "/music" not in str(listed)
        schema.default_path().write_bytes(b"not a library" * 100)
        assert "damaged" in reply_to(line, "tracks")["error"]


def test_the_game_says_that_a_library_is_missing_or_damaged_and_saves_no_score(site):
    game = {"digest": DIGEST, "level": "easy", "player": "A", "points": 5, "stars": 1}
    with site(Web()).socket() as line:
        assert reply_to(line, "match", **game)["result"] == {"track": None}
        assert "not in the library" in reply_to(line, "score", **game)["error"]
        schema.default_path().write_bytes(b"not a library" * 100)
        for kind in ("match", "levels", "score"):
            assert "damaged" in reply_to(line, kind, **game)["error"]
    assert not scores.path().exists()


def test_one_damaged_track_hides_no_other_from_the_list_or_the_game(site):
    study = study_of()
    with Library.open(create=True) as library:
        for name in "ab":
            library.add(Copy(f"/music/{name}.wav", name * 64), Heard(study))
        library.rows("UPDATE studies SET study = x'00' WHERE track_id = 1")
    curve = [mid for _, mid, _ in study.outline]
    with site(Web()).socket() as line:
        assert len(reply_to(line, "tracks")["result"]["tracks"]) == 2
        assert "damaged" in reply_to(line, "track", track=1)["error"]
        assert reply_to(line, "match", seconds=study.seconds, curve=curve)["result"]["track"] == 2


def test_a_page_that_may_only_read_the_feed_can_neither_fix_a_track_nor_post_a_score(site):
    with site(OPEN).socket(f"/feed?t={token.current()}", origin=OPEN.origins[0]) as line:
        for kind in ANSWERED_BY:
            assert "unknown kind" in reply_to(line, kind)["error"]


@pytest.mark.parametrize("path", ["/library", "/game"])
def test_the_new_pages_need_the_token_and_have_the_menu(site, path):
    assert site(OPEN).get(path).status == 401
    assert f'<a href="{path}" aria-current="page">' in site(Web()).get(path).text
