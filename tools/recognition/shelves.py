"""Libraries to search in, made once and kept in the cache."""

from __future__ import annotations

import shutil
import zlib
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from appliance.hearing.frontend import FRAMES_A_SECOND, Floats
from appliance.library import recognition
from appliance.library.recognition.index import marks_of
from appliance.library.recognition.marks import KEY_BITS
from appliance.library.store import Heard, Library
from appliance.library.track import Copy, Study, Tags
from tools.recognition.material import stored
from tools.training.clips import cache_folder

Entry = tuple[str, Floats, Study | None]
"""A title, the frames, and a study where more than the length matters."""


def fill(path: Path, entries: Iterable[Entry], *, beginning: Path | None = None) -> Path:
    if not path.exists():
        draft = path.with_suffix(".new")
        draft.unlink(missing_ok=True)
        if beginning:
            shutil.copy(beginning, draft)
        with Library.open(draft, create=True) as library:
            library.connection.execute("PRAGMA cache_size = -200000")
            with library.transaction():
                for title, frames, study in entries:
                    study = study or Study(len(frames) / FRAMES_A_SECOND, 0.0)
                    copy = Copy(title, title, tags=Tags(title))
                    library.add(copy, Heard(study, marks=marks_of(frames)))
        draft.replace(path)
    return path


def place_for(name: str) -> Path:
    """Changes with whatever makes the marks."""
    folder = Path(recognition.__file__).parent
    makers = ("lenses.npz", "marks.py", "sketch.py", "spectrum.py")
    version = zlib.crc32(b"".join((folder / each).read_bytes() for each in makers))
    return cache_folder("recognition") / f"{name}-{version:08x}.sqlite"


def clips(data: Path) -> Path:
    """The `train` clips, but for the few that are held back."""
    entries = ((name, clip.live_frames(), None) for name, clip in stored(data).items())
    return fill(place_for("clips"), entries)


def tenfold(data: Path) -> Path:
    """The clips, and nine copies of each whose keys are scrambled. Only good for timing."""
    path, rng = place_for("tenfold"), np.random.default_rng(0)
    if not path.exists():
        shutil.copy(clips(data), draft := path.with_suffix(".new"))
        with Library.open(draft) as library:
            library.connection.execute("PRAGMA cache_size = -200000")
            with library.transaction():
                _multiply(library, rng.integers(1 << KEY_BITS, size=9).tolist())
        draft.replace(path)
    return path


def _multiply(library: Library, masks: list[int]) -> None:
    count = library.count()
    for copy, mask in enumerate(masks, 1):
        library.rows(
            "INSERT INTO recognition_marks SELECT (key | ?1) - (key & ?1), track + ?2, frame, "
            "check_bits FROM recognition_marks WHERE track <= ?3",
            *(mask, copy * count, count),
        )
        library.rows(
            "INSERT INTO recognition_sketches SELECT track + ?, keys, sketch "
            "FROM recognition_sketches WHERE track <= ?",
            *(copy * count, count),
        )
