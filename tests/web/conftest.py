"""A real box with its page, and one real Chromium for the whole session."""

import contextlib
import shutil

import pytest

from tests.web.served import DESKTOP, Served, Visit
from tests.web.threaded import serving

PROGRAMS = ("chromium-headless-shell", "chromium", "chromium-browser")
"""The first draws no window round a page, which saves a second of CPU on each."""
FLAGS = [
    *("--disable-quic", "--no-first-run", "--disable-background-networking"),
    *("--disable-component-update", "--disable-sync", "--enable-unsafe-swiftshader"),
    # With no GPU, emulating one for plain pages costs several times more than doing without.
    *("--disable-accelerated-2d-canvas", "--disable-gpu-compositing"),
    # The audio's clock loses each buffer that comes late, so on a busy machine small ones drag.
    "--audio-buffer-size=2048",
]


@pytest.fixture(scope="package")
def browser():
    """Ends with this folder's tests, as Playwright keeps an event loop in the main thread."""
    from playwright.sync_api import sync_playwright

    program = next(filter(None, map(shutil.which, PROGRAMS)), None)
    if program is None:
        pytest.skip("needs chromium on the PATH")
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=program, args=FLAGS, timeout=180_000)
        yield chromium
        chromium.close()


@pytest.fixture
def visit(browser):
    """`visit(url, size)` gives a page. A console error in `page.errors` fails the test."""
    visits = []

    def open_page(url, size=DESKTOP, **options):
        visits.append(Visit(browser, url, size, **options))
        return visits[-1].page

    yield open_page
    for each in visits:
        each.close()
    assert [error for each in visits for error in each.page.errors] == []


@pytest.fixture
def serve(beatbeam_home):
    """`serve(config, *options)` starts `beatbeam run` in this test's home, on a free port."""
    boxes = []

    def start(*args, **options):
        boxes.append(Served(beatbeam_home, *args, **options))
        return boxes[-1]

    yield start
    for box in boxes:
        box.close()


@pytest.fixture
def site(beatbeam_home):
    with contextlib.ExitStack() as undo:
        yield lambda settings: undo.enter_context(serving(settings, beatbeam_home))
