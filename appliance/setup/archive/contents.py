"""What goes into a backup: all that a new box needs to give the same show."""

from __future__ import annotations

import contextlib
import hashlib
import os
import re
import tempfile
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from appliance import home
from appliance.box.memory import SETTINGS, Memory, recall, remember
from appliance.box.reload import SHOW_FILES
from appliance.config.fixtures import MOST_FIXTURES
from appliance.config.load import load_config
from appliance.config.model import Config
from appliance.desk.midi import mappings
from appliance.errors import BadInput
from appliance.fixtures import catalogue
from appliance.fixtures.document import parse_object
from appliance.fixtures.formats import FORMATS, MOST_REDIRECTS
from appliance.fixtures.library import slug
from appliance.game import scores
from appliance.library.listing import counted
from appliance.reading.table import parse_toml
from appliance.reading.text import read_text
from appliance.reading.words import quoted
from appliance.setup.archive.container import is_plain_name
from appliance.show.choices import find_choices

CONFIG = "config/config.toml"
MEMORY = f"state/{SETTINGS}"
MAPPINGS = f"config/{mappings.FILE}"
SCORES = f"state/{scores.FILE}"

_PROFILE_VALUE = re.compile(
    r"""(\bprofile["']?\s*=\s*)("(?:[^"\\]|\\.)*"|'[^']*'|[\u201c\u2018].*?[\u201d\u2019])""", re.I
)


@dataclass(frozen=True, slots=True)
class Contents:
    files: dict[str, bytes]
    """By their names in the archive."""
    config: Config | None
    memory: Memory
    warnings: tuple[str, ...]


def gather(config_path: Path | None) -> Contents:
    """The present set-up. A config that does not load is `BadInput`."""
    config = None if config_path is None else load_config(config_path)
    files = {} if config_path is None else _config_files(config_path)
    for pattern in (*SHOW_FILES, mappings.FILE):
        for path in sorted(home.config_dir().glob(pattern)):
            name = f"config/{path.relative_to(home.config_dir())}"
            if path.is_file() and not path.name.startswith(".") and is_plain_name(name):
                files[name] = path.read_bytes()
    memory, problem = recall()
    memory = replace(memory, blackout=False)
    if memory != Memory():
        files[MEMORY] = memory_files(memory)[SETTINGS]
    warnings = [*(text for _, text in find_choices().problems), *filter(None, [problem])]
    try:
        mappings.load()
    except BadInput as error:
        warnings.append(str(error))
    try:
        if saved := scores.load():
            files[SCORES] = scores.encode(saved)
    except BadInput as error:
        warnings.append(f"{error}, so it is left out")
    return Contents(files, config, memory, tuple(warnings))


def rehearse(files: Mapping[str, bytes]) -> Contents:
    """What an empty box would make of these files, or `BadInput` if it could not use them."""
    with _empty_home() as folder:
        try:
            for name, content in files.items():
                path = folder / name.partition("/")[2]
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(content)
        except (FileExistsError, IsADirectoryError, NotADirectoryError):
            raise BadInput(f"{quoted(name)} is both a file and a folder") from None
        scores.load()
        if MEMORY in files and recall()[1]:
            raise BadInput("its remembered settings are damaged")
        try:
            found = gather(home.config_path() if CONFIG in files else None)
        except BadInput as error:
            raise BadInput(str(error).replace(f"{folder}/", "")) from None
    if found.files.get(CONFIG) != files.get(CONFIG):
        raise BadInput("its config names a profile outside the backup")
    if strangers := sorted(files.keys() - found.files.keys() - {MEMORY, SCORES}):
        raise BadInput(f"{quoted(strangers[0])} is no part of a backup")
    warnings = tuple(text.replace(f"{folder}/", "") for text in found.warnings)
    return replace(found, files=dict(files), warnings=warnings)


def memory_files(memory: Memory) -> dict[str, bytes]:
    """As the box itself would write them."""
    with _empty_home() as folder:
        remember(memory)
        return {path.name: path.read_bytes() for path in folder.iterdir()}


def describe(contents: Contents) -> str:
    names = contents.files.keys() - {CONFIG, MEMORY, MAPPINGS, SCORES}
    shows = sum(name.endswith(".toml") for name in names)
    parts = []
    if contents.config is not None:
        parts.append(f"the config of {counted(len(contents.config.patch.fixtures), 'fixture')}")
    if len(names) > shows:
        parts.append(counted(len(names) - shows, "profile"))
    if shows:
        parts.append(f"{counted(shows, 'file')} of presets, palettes or cues")
    if MAPPINGS in contents.files:
        parts.append("the MIDI mappings")
    if SCORES in contents.files:
        parts.append("the Tap Along scores")
    if MEMORY in contents.files:
        parts.append("the remembered settings")
    return ", ".join(parts) or "nothing"


@contextlib.contextmanager
def _empty_home() -> Iterator[Path]:
    before = os.environ.get("BEATBEAM_HOME")
    with tempfile.TemporaryDirectory() as folder:
        os.environ["BEATBEAM_HOME"] = folder
        try:
            yield Path(folder)
        finally:
            del os.environ["BEATBEAM_HOME"]
            if before is not None:
                os.environ["BEATBEAM_HOME"] = before


def _config_files(path: Path) -> dict[str, bytes]:
    """The config is kept to the byte, unless it names a profile outside its own folder."""
    text = read_text(path)
    lines = text.split("\n")
    files = {}
    for table in parse_toml(text, str(path)).tables("fixture", most=MOST_FIXTURES):
        reference = table.text("profile")
        if found := catalogue.path_of(reference):
            if not found.is_relative_to(catalogue.SHIPPED):
                files[f"state/fixtures/{reference.casefold()}.json"] = _followed(found)
            continue
        found, name = path.parent / reference, re.sub(r"^(\./)+", "", reference)
        content = _followed(found)
        if not is_plain_name(name) or found.suffix.lower() not in FORMATS or name == SETTINGS:
            suffix = found.suffix.lower() if found.suffix.lower() in FORMATS else ".json"
            name = f"profiles/{slug(found.stem)}-{hashlib.sha256(content).hexdigest()[:8]}{suffix}"
            index = (table.line("profile") or 1) - 1
            lines[index], count = _PROFILE_VALUE.subn(rf'\1"{name}"', lines[index])
            if count != 1:
                raise table.error("profile", "give this profile a line of its own, for a backup")
        files[f"config/{name}"] = content
    rewritten = "\n".join(lines)
    return files | {CONFIG: path.read_bytes() if rewritten == text else rewritten.encode()}


def _followed(path: Path) -> bytes:
    """The profile itself, where the file only redirects to it."""
    content = path.read_bytes()
    for _ in range(MOST_REDIRECTS if path.suffix.lower() == ".json" else 0):
        if (key := parse_object(content).get("redirectTo")) is None:
            break
        content = (path.absolute().parent.parent / f"{key}.json").read_bytes()
    return content
