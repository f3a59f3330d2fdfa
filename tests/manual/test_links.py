"""All that the manual points to is there."""

import importlib
import re

import pytest
from PIL import Image

from tests.manual.pages import BESIDE_IT, MANUAL, ROOT, Page, page

PAGES = MANUAL + BESIDE_IT
SOURCE_FOLDERS = ("appliance", "tests", "tools", "os_image", "hardware", "models_tflite")
PICTURES = (".png", ".jpg")


def target_of(source, link):
    file, _, anchor = link.partition("#")
    return ((source.path.parent / file).resolve() if file else source.path), anchor


def own_links(source):
    return [link for link in source.links if not link.startswith(("http://", "https://"))]


@pytest.mark.parametrize("source", PAGES, ids=str)
def test_links_anchors_and_pictures_resolve(source):
    broken = []
    for link in own_links(source):
        path, anchor = target_of(source, link)
        if not path.exists() or (anchor and anchor not in Page(path).anchors):
            broken.append(link)
        elif path.suffix in PICTURES:
            with Image.open(path) as picture:
                picture.verify()
    assert broken == []


def test_the_readme_leads_to_every_page_and_every_picture_is_shown():
    def reached(sources):
        return {target_of(each, link)[0] for each in sources for link in own_links(each)}

    docs = set((ROOT / "docs").iterdir())
    assert {path for path in docs if path.suffix == ".md"} - reached([page("README.md")]) == set()
    assert {path for path in docs if path.suffix in PICTURES} - reached(MANUAL) == set()


def test_the_terms_of_every_model_are_given():
    terms = (ROOT / "models_tflite/README.md").read_text()
    models = [path.name for path in (ROOT / "models_tflite").glob("*.tflite")]
    assert models and [name for name in models if name not in terms] == []


def test_the_source_files_and_tools_that_are_named_exist():
    files = [str(path) for name in SOURCE_FOLDERS for path in (ROOT / name).rglob("*")]
    missing = []
    for source in PAGES:
        for name in source.spans:
            is_source = re.fullmatch(r"[\w/]+\.(py|js|npz|tflite)", name)
            if is_source and not any(file.endswith(f"/{name}") for file in files):
                missing.append((str(source), name))
        for module in re.findall(r"python -m (tools[\w.]*\w)", source.text):
            path = ROOT / module.replace(".", "/")
            if not (path.with_suffix(".py").exists() or (path / "__main__.py").exists()):
                missing.append((str(source), module))
    assert missing == []


def test_the_python_examples_compile_and_their_imports_exist():
    examples = [code for source in MANUAL for code in source.blocks("python")]
    assert examples
    for code in examples:
        compile(code, "the manual", "exec")
        for module, names in re.findall(r"^from (\S+) import (.*)", code, re.MULTILINE):
            assert all(hasattr(importlib.import_module(module), x) for x in names.split(", "))
