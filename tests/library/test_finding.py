import os
import unicodedata

import pytest

from appliance.library.finding import find_audio, mount_point

NAME = "Music/Café del Mar/01 50% #1.mp3"


def touch(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).touch()


def search(top, *paths):
    faults = []
    found = find_audio([str(top / path) for path in paths], faults.append)
    return [os.path.relpath(each.path, top) for each in found], faults


def test_a_stick_gives_its_music_once_and_none_of_its_litter(tmp_path):
    music = ["...Baby.MP3", "a.flac", "Contents/B/b.m4a", os.fsdecode(b"Contents/B/\xe9\n.wav")]
    litter = ["._a.flac", ".Trashes/x.mp3", "$RECYCLE.BIN/y.mp3", "cover.jpg", "PIONEER/a.pdb"]
    touch(tmp_path / "stick", *music, *litter, "../outside.mp3")
    (tmp_path / "stick/Contents/loop").symlink_to("..")
    (tmp_path / "stick/up").symlink_to("..")
    (tmp_path / "stick/Again").symlink_to("Contents")
    assert search(tmp_path / "stick", ".", "a.flac", "Contents") == (music, [])


def test_each_path_that_gives_nothing_is_named_and_the_rest_are_searched(tmp_path):
    touch(tmp_path, "pictures/a.jpg", "a.mp3", "set.pls", "other.sqlite")
    os.mkfifo(tmp_path / "pipe.wav")
    found, faults = search(
        tmp_path, "absent", "pictures", "pipe.wav", "set.pls", "other.sqlite", "a.mp3"
    )
    assert found == ["a.mp3"]
    whys = ["absent: no such", "pictures: holds no audio", "not a plain", "M3U", "library merge"]
    assert all(why in fault for why, fault in zip(whys, faults, strict=True))


def test_a_folder_of_playlists_or_with_an_exported_library_says_what_to_give(tmp_path):
    touch(tmp_path, "Lists/Friday.M3U8", "stick/beatbeam-library.sqlite")
    _, (lists, stick) = search(tmp_path, "Lists", "stick")
    assert lists.endswith(f"give each playlist by name, such as {tmp_path}/Lists/Friday.M3U8")
    assert stick.endswith("`beatbeam library merge` takes the library in it")


@pytest.mark.parametrize(
    "entry",
    [
        f"../{NAME}",
        f'  "../{NAME}" ',
        "{top}/" + NAME,
        "..\\" + NAME.replace("/", "\\").upper(),
        "E:\\" + NAME.replace("/", "\\"),
        "\\\\nas\\share\\" + NAME.replace("/", "\\"),
        unicodedata.normalize("NFD", f"/Users/zoe/{NAME}"),
        "file://{top}/Music/Caf%C3%A9%20del%20Mar/01%2050%25%20%231.mp3",
        "file://localhost/C:/Music/Caf%E9%20del%20Mar/01%2050%25%20%231.mp3",
        "../Music/Caf%C3%A9%20del%20Mar/01%2050%25%20%231.mp3",
    ],
)
def test_a_playlist_may_come_from_any_computer(entry, tmp_path):
    touch(tmp_path, NAME, "Lists/set.m3u8")
    text = f"#EXTM3U\n#EXTINF:1,A, B\n\n{entry.replace('{top}', str(tmp_path))}"
    (tmp_path / "Lists/set.m3u8").write_text(text, "utf-8")
    assert search(tmp_path, "Lists/set.m3u8") == ([NAME], [])


@pytest.mark.parametrize(
    ("name", "encoding", "end"),
    [
        ("Café", "utf-8-sig", "\r\n"),
        ("Café", "utf-16", "\r\n"),
        ("Café", "utf-16-be", "\n"),
        ("Café", "cp1252", "\r\n"),
        ("Café", "mac_roman", "\r"),
        ("Кино", "cp1251", "\r\n"),
        ("音楽", "cp932", "\r\n"),
    ],
)
def test_a_playlist_may_be_in_any_encoding(name, encoding, end, tmp_path):
    names = [f"{name} 2.mp3", f"{name} 1.mp3"]
    touch(tmp_path, *names)
    (tmp_path / "set.M3U").write_bytes(end.join([*names, ""]).encode(encoding))
    assert search(tmp_path, "set.M3U") == (names, [])


def test_a_playlist_names_the_lines_that_it_cannot_follow_and_may_hold_itself(tmp_path):
    touch(tmp_path, "a.mp3", "b.mp3", "Other Album/01.mp3")
    lines = ["http://radio.example/live", "C:\\Album\\01.mp3", "set.m3u", "inner.m3u", "a.mp3"]
    (tmp_path / "set.m3u").write_text("\n".join(lines))
    (tmp_path / "inner.m3u").write_text("b.mp3\nset.m3u")
    found, (stream, missing) = search(tmp_path, "set.m3u")
    assert found == ["b.mp3", "a.mp3"]
    assert stream.endswith('set.m3u:1: "http://radio.example/live" is a stream, not a file')
    assert missing.endswith('set.m3u:2: "C:\\Album\\01.mp3" is missing')


def test_a_device_leads_to_the_folder_that_it_is_mounted_on(tmp_path):
    (tmp_path / "mounts").write_text("/dev/sda1 / ext4 rw\n/dev/sdb1 /media/MY\\040SET vfat ro\n")
    assert mount_point("/dev/sdb1", tmp_path / "mounts") == "/media/MY SET"
    assert mount_point("/dev/sdb", tmp_path / "mounts") is None
