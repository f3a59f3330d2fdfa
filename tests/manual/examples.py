"""Puts each TOML example where its reader would, and loads it as the box does."""

from appliance import home
from appliance.config.load import KEYS, load_config
from appliance.desk.midi import mappings
from appliance.reading.table import parse_toml
from appliance.show.cues import load_cues
from appliance.show.palettes import load_palettes
from appliance.show.presets import load_preset
from appliance.web.visual_patch import read_patch

PAR = '\n[[fixture]]\nprofile = "generic/rgb-par"\naddress = 500\ngroup = "pars"\n'
REST_OF_A_PRESET = {
    "description": 'description = "Ours"\n',
    "flow": '\n[[flow]]\nlayers = [{ effect = "glow" }]\n',
    "idle": '\n[idle]\nlayers = [{ effect = "glow" }]\n',
}


def file_for(text):
    """Told by its headings. What has none that is known is taken for MIDI mappings."""
    headings = set(parse_toml(text, "the example"))
    files = {
        "config.toml": {heading.strip("[]") for heading in KEYS},
        "presets/ours.toml": {"look", "flow", "idle"},
        "palettes.toml": {"palette"},
        "cues.toml": {"cue", "list"},
        "visuals/ours.toml": {"oscillator", "spheres", "feedback"},
    }
    return next((file for file, own in files.items() if headings & own), "midi.toml")


def load(text):
    """A part of a config or a preset is given what else such a file needs."""
    file, headings = file_for(text), parse_toml(text, "the example")
    needed = {"config.toml": {"fixture": PAR}, "presets/ours.toml": REST_OF_A_PRESET}.get(file, {})
    path = home.config_dir() / file
    path.parent.mkdir(exist_ok=True)
    lacking = [part for key, part in needed.items() if key not in headings]
    path.write_text("".join(lacking) + text)
    return {
        "config.toml": lambda: load_config(path),
        "presets/ours.toml": lambda: load_preset("ours"),
        "palettes.toml": load_palettes,
        "cues.toml": load_cues,
        "visuals/ours.toml": lambda: read_patch(path),
        "midi.toml": mappings.load,
    }[file]()
