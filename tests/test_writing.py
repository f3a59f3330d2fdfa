import os

import pytest

from appliance.writing import replace_file


def test_a_write_that_fails_leaves_the_old_file_and_no_draft(tmp_path):
    def half(file):
        file.write(b"ne")
        raise KeyboardInterrupt

    (path := tmp_path / "file").write_bytes(b"old")
    with pytest.raises(KeyboardInterrupt):
        replace_file(path, half)
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [b"old"]


def test_a_secret_has_its_mode_before_it_has_content(tmp_path):
    seen = []
    replace_file(tmp_path / "key", b"new", mode=0o600, prepare=lambda fd: seen.append(os.stat(fd)))
    assert [(status.st_mode & 0o777, status.st_size) for status in seen] == [(0o600, 0)]


def test_the_content_is_on_the_disk_before_it_takes_the_name(tmp_path, monkeypatch):
    path, seen = tmp_path / "file", []
    monkeypatch.setattr(os, "fsync", lambda fd: seen.append((os.stat(fd).st_size, path.exists())))
    replace_file(path, b"new")
    assert seen == [(3, False)]


def test_a_link_is_replaced_and_what_it_led_to_is_kept(tmp_path):
    (other := tmp_path / "other").write_bytes(b"old")
    (link := tmp_path / "link").symlink_to(other)
    replace_file(link, b"new")
    assert (link.read_bytes(), other.read_bytes()) == (b"new", b"old")
