"""What every test shares: a home of its own, and the optional folder of music."""

from pathlib import Path

import pytest

SLOWEST = (
    "test_packaging.py",
    "test_whole_library.py",
    "test_whole_qlc_library.py",
    "test_adding.py",
)


def pytest_addoption(parser):
    parser.addoption(
        "--data", metavar="FOLDER", help="labelled music, for the tests that score hearing"
    )


def pytest_configure(config):
    folder = config.getoption("--data")
    if folder is not None and not Path(folder).is_dir():
        raise pytest.UsageError(f"--data {folder}: no such folder")


def pytest_collection_modifyitems(items):
    """The slowest files start first, so that the workers finish together."""
    items.sort(key=lambda item: item.path.name not in SLOWEST)


@pytest.fixture(scope="session")
def data_dir(request):
    folder = request.config.getoption("--data")
    if folder is None:
        pytest.skip("needs --data FOLDER")
    return (request.config.invocation_params.dir / folder).resolve()


@pytest.fixture(scope="session", autouse=True)
def _session_home(tmp_path_factory):
    """Keeps fixtures of wider scope than one test away from the developer's own config."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("BEATBEAM_HOME", str(tmp_path_factory.mktemp("home")))
        yield


@pytest.fixture(autouse=True)
def beatbeam_home(tmp_path_factory, monkeypatch):
    folder = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("BEATBEAM_HOME", str(folder))
    return folder
