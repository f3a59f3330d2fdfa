import hashlib
import shutil
import subprocess

import numpy as np
import pytest

from appliance.errors import BadInput
from appliance.library.decoding import frames_of
from appliance.library.identity import identify
from appliance.library.track import Tags
from tests.library.stored import write_track

needs_ffmpeg = pytest.mark.skipif(not shutil.which("ffmpeg"), reason="needs ffmpeg")


def ffmpeg(source, target, *options):
    subprocess.run(["ffmpeg", "-v", "error", "-i", source, *options, target], check=True)
    return target


@pytest.mark.parametrize("kind", ["wav", "aiff", "flac", "ogg", "mp3"])
def test_tags_are_no_part_of_the_sound(kind, tmp_path):
    plain = identify(str(write_track(tmp_path / f"a.{kind}", seconds=2)))
    path = write_track(tmp_path / f"b.{kind}", seconds=2, title="Night " * 9, artist="DJ Z")
    tagged = identify(str(path))
    other = identify(str(write_track(tmp_path / f"c.{kind}", seconds=2, gain=0.9)))
    assert plain.sound == tagged.sound != other.sound
    assert plain.digest != tagged.digest == hashlib.sha256(path.read_bytes()).hexdigest()
    assert (tagged.tags.title, tagged.tags.artist) == (("Night " * 9).strip(), "DJ Z")


def test_a_file_with_a_tag_that_lies_about_its_size_still_has_an_identity(tmp_path):
    (tmp_path / "a.mp3").write_bytes(b"ID3\3\0\0\x7f\x7f\x7f\x7f" + bytes(100))
    copy = identify(str(tmp_path / "a.mp3"))
    assert (copy.sound, copy.tags) == (copy.digest, Tags())


@needs_ffmpeg
def test_m4a_is_heard_through_ffmpeg_with_no_shift_and_known_when_retagged(tmp_path, monkeypatch):
    wav = write_track(tmp_path / "a.wav", seconds=2)
    m4a = ffmpeg(wav, tmp_path / "-i http: $(a).m4a", "-c:a", "alac")
    assert np.allclose(frames_of(str(m4a)), frames_of(str(wav)), atol=1e-5)
    tagged = identify(str(ffmpeg(m4a, tmp_path / "b.m4a", "-c", "copy", "-metadata", "title=Zoë")))
    assert (tagged.sound, tagged.tags.title) == (identify(str(m4a)).sound, "Zoë")

    (tmp_path / "cut.m4a").write_bytes(m4a.read_bytes()[:20_000])
    with pytest.raises(BadInput, match=r"cut\.m4a: cut off, damaged or copy-protected"):
        frames_of(str(tmp_path / "cut.m4a"))
    monkeypatch.setenv("PATH", "")
    with pytest.raises(BadInput, match="needs ffmpeg"):
        frames_of(str(m4a))
