"""Takes what the owner put on the boot partition: a config, SSH keys and a Wi-Fi network.

Keys and Wi-Fi are read at every boot and kept in memory, so they work whatever state the data
partition is in, and taking a key off the card revokes it. The config, profiles and presets are
each copied when they change on the card, so that later edits over SSH stand.
"""

from __future__ import annotations

import argparse
import base64
import contextlib
import hashlib
import json
import os
import re
import subprocess
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from appliance.errors import BadInput
from appliance.reading.text import read_text
from appliance.writing import replace_file, sync_folder

FOLDER = "beatbeam"
CONFIG = "config.toml"
REPORT = "PROBLEMS.txt"
COPIED = (".toml", ".json", ".qxf", ".gdtf")
LARGEST_COPY_BYTES = 32 << 20
CHECK_S = 40

_KEY = re.compile(r"(?:^|\s)((?:sk-)?(?:ssh|ecdsa)-\S+)\s+(\S+)")
_WIFI_WORDS = {"name": "name", "ssid": "name", "password": "password", "country": "country"}


@dataclass(frozen=True, slots=True)
class Places:
    root: Path

    @property
    def boot(self) -> Path:
        return self.root / "boot/firmware"

    @property
    def config(self) -> Path:
        return self.root / "etc/beatbeam" / CONFIG

    @property
    def taken(self) -> Path:
        """Holds the checksum of each file as it was last copied, and the config's fault."""
        return self.root / "var/lib/beatbeam-dropbox/taken.json"

    @property
    def memory(self) -> Path:
        return self.root / "run/beatbeam-dropbox"

    def dropped(self) -> list[Path]:
        """People miss the folder, so the top of the partition counts too."""
        return [path for top in (self.boot / FOLDER, self.boot) for path in _visible(top)]

    def find(self, name: str) -> Path | None:
        """Windows hides the `.txt` that its editor adds."""
        names = (name, f"{name}.txt")
        return next((path for path in self.dropped() if path.name.lower() in names), None)


def _visible(folder: Path) -> list[Path]:
    """A Mac leaves a `._NAME` beside every file."""
    return sorted(folder.glob("[!.]*"))


def write(path: Path, data: bytes, mode: int = 0o644) -> None:
    """Whole or not at all, whenever the power goes."""

    def set_mode(descriptor: int) -> None:
        with contextlib.suppress(PermissionError):  # FAT has no modes.
            os.fchmod(descriptor, mode)

    path.parent.mkdir(parents=True, exist_ok=True)
    replace_file(path, data, mode=0o600, prepare=set_mode)
    sync_folder(path.parent)


def take_keys(places: Places, owner: str) -> Iterator[str]:
    keys = []
    for path in places.dropped():
        name = path.name.lower().removesuffix(".txt")
        if not (name.endswith((".pub", ".ppk")) or name.startswith(("id_", "authorized_keys"))):
            continue
        try:
            keys += _keys_in(path)
        except BadInput as error:
            yield str(error)
    write(places.memory / "keys" / owner, "".join(f"{key}\n" for key in keys).encode())


def _keys_in(path: Path) -> list[str]:
    text = read_text(path)
    if "PRIVATE KEY" in text or "Private-Lines" in text:
        raise BadInput(f"{path}: is a private key; delete it here, and copy the .pub file instead")
    if text.startswith("---- BEGIN SSH2 PUBLIC KEY"):  # as PuTTY saves it
        blob = "".join(re.findall(r"^[A-Za-z0-9+/=]+$", text, re.MULTILINE))
        text = f"{_key_type(blob)} {blob}"
    keys = [line.strip() for line in text.splitlines() if line.strip() and line.strip()[0] != "#"]
    for key in keys or [""]:
        found = _KEY.search(key)
        if not found or _key_type(found[2]) != found[1]:
            raise BadInput(f"{path}: is not a whole public SSH key; copy the .pub file again")
    return keys


def _key_type(blob: str) -> str | None:
    """A key is a row of counted strings, of which the first names its type."""
    try:
        data = base64.b64decode(blob, validate=True)
    except ValueError:
        return None
    strings = []
    while data:
        end = 4 + int.from_bytes(data[:4], "big")
        if end > len(data):
            return None
        strings.append(data[4:end])
        data = data[end:]
    return strings[0].decode("ascii", "replace") if len(strings) > 1 else None


def take_wifi(places: Places) -> Iterator[str]:
    if (path := places.find("wifi.txt") or places.find("wifi")) is None:
        return
    given = _wifi_settings(path)
    name, password = given.get("name", "").encode(), given.get("password", "").encode()
    country = given.get("country", "").upper()
    if not 1 <= len(name) <= 32:
        raise BadInput(f"{path}: needs a line `name = ...` with a name of at most 32 letters")
    if password and not 8 <= len(password) <= 63:
        raise BadInput(f"{path}: a Wi-Fi password has 8 to 63 letters, not {len(password)}")
    if country and not re.fullmatch("[A-Z]{2}", country):
        yield f"{path}: the country is two letters, such as GB or US, not {given['country']!r}"
        country = ""

    # As numbers, no name or password can be mistaken for the files' own syntax.
    key = hashlib.pbkdf2_hmac("sha1", password, name, 4096, 32).hex()
    supplicant = [f"country={country}"] if country else []
    supplicant += ["network={", f"ssid={name.hex()}", "scan_ssid=1"]
    supplicant += [f"psk={key}" if password else "key_mgmt=NONE", "}", ""]
    write(places.memory / "wpa_supplicant.conf", "\n".join(supplicant).encode(), 0o600)
    if (places.root / "etc/NetworkManager").is_dir():
        manager = ["[connection]", "id=beatbeam", "type=wifi", "[wifi]"]
        manager += ["ssid=" + "".join(f"{byte};" for byte in name)]
        manager += ["[wifi-security]", "key-mgmt=wpa-psk", f"psk={key}", ""] if password else [""]
        profile = places.root / "run/NetworkManager/system-connections/beatbeam.nmconnection"
        write(profile, "\n".join(manager).encode(), 0o600)


def _wifi_settings(path: Path) -> dict[str, str]:
    given = {}
    for number, line in enumerate(read_text(path).split("\n"), 1):
        if not line.strip() or line.lstrip().startswith("#"):
            continue
        found = re.fullmatch(r"\s*(\w+)\s*[=:]\s*(.*?)\s*", line)
        if not found or found[1].lower() not in _WIFI_WORDS:
            # The line may be the password, so it is not repeated.
            raise BadInput(
                f"{path}: line {number} must start `name =`, `password =` or `country =`"
            )
        given[_WIFI_WORDS[found[1].lower()]] = re.sub(r'^["“](.*)["”]$', r"\1", found[2])
    return given


def take_config(places: Places) -> Iterator[str]:
    """A wrong config is copied too: the box then says so on its OLED, and keeps the last good."""
    files = _config_files(places)
    sums = {name: hashlib.sha256(data).hexdigest() for name, data in files.items()}
    try:
        taken, wrong = json.loads(places.taken.read_bytes())
    except (OSError, ValueError):
        taken, wrong = {}, ""
    changed = [name for name in files if taken.get(name) != sums[name]]
    # The config comes last, so that it never names a profile that is not there yet.
    for name in sorted(changed, key=lambda name: name == CONFIG):
        _copy(files[name], places.config.parent, Path(name))
    if sums != taken:
        write(places.taken, json.dumps([sums, wrong]).encode())

    in_use = places.config.is_file() and places.config.read_bytes() == files.get(CONFIG)
    if in_use and (changed or wrong):
        if (why := _check(places.config)) != wrong:
            write(places.taken, json.dumps([sums, why]).encode())
        if why:
            yield why


def _copy(data: bytes, folder: Path, name: Path) -> None:
    target = folder / name
    if target.is_file() and target.read_bytes() != data:
        write(target.with_name(f"{target.name}.before"), target.read_bytes(), 0o664)
    write(target, data, 0o664)
    for parent in name.parents[:-1]:
        (folder / parent).chmod(0o2775)


def _config_files(places: Places) -> dict[str, bytes]:
    top = places.boot / FOLDER
    paths = {
        str(path.relative_to(top)): path
        for path in top.rglob("[!.]*")
        if path.suffix.lower() in COPIED and path.is_file()
    }
    if config := places.find(CONFIG):
        paths = {name: path for name, path in paths.items() if path != config}
        paths[CONFIG] = config
    if sum(path.stat().st_size for path in paths.values()) > LARGEST_COPY_BYTES:
        raise BadInput(
            f"{top}: holds more than {LARGEST_COPY_BYTES >> 20} MB, so nothing was taken"
        )
    return {name: path.read_bytes() for name, path in paths.items()}


def _check(config: Path) -> str:
    command = [sys.executable, "-I", "-m", "appliance", "check", "--config", str(config)]
    try:
        result = subprocess.run(command, capture_output=True, text=True, timeout=CHECK_S)
    except subprocess.TimeoutExpired:
        return ""
    return result.stderr.strip() if result.returncode else ""


def data_partition(places: Places) -> Iterator[str]:
    if (places.root / "data/in-memory").exists():
        yield "The card's data partition is damaged, so nothing is remembered; flash a new card"


def report(places: Places, problems: list[str]) -> None:
    """The boot partition is written only when the report changes: FAT has no journal."""
    text = "".join(f"{line}\n" for line in problems).replace(f"{places.boot}/", "")
    print(text, end="")
    write(places.memory / "problems.txt", text.encode(errors="replace"))
    path = places.boot / FOLDER / REPORT
    data = text.replace("\n", "\r\n").encode(errors="replace")
    if not places.boot.is_dir() or data == (path.read_bytes() if path.exists() else b""):
        return
    with _writable(places.boot):
        if data:
            write(path, data)
        else:
            path.unlink()


@contextlib.contextmanager
def _writable(boot: Path) -> Iterator[None]:
    if not (boot.is_mount() and os.statvfs(boot).f_flag & os.ST_RDONLY):
        yield
        return
    subprocess.run(["mount", "-o", "remount,rw", boot], check=True)
    try:
        yield
    finally:
        subprocess.run(["mount", "-o", "remount,ro", boot], check=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("owner", help="the user whom the keys let in")
    parser.add_argument("--root", type=Path, default=Path("/"), help="in place of /")
    options = parser.parse_args()
    places = Places(options.root)
    steps: dict[str, Callable[[Places], Iterator[str]]] = {
        "the keys": lambda places: take_keys(places, options.owner),
        "the Wi-Fi settings": take_wifi,
        "the config": take_config,
        "the data partition": data_partition,
    }
    problems: list[str] = []
    for what, step in steps.items():
        try:
            problems.extend(step(places))
        except BadInput as error:
            problems.append(str(error))
        except OSError as error:
            problems.append(f"The box could not take {what}: {error}")
    report(places, problems)


if __name__ == "__main__":
    main()
