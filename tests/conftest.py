"""Every test gets its own home. Tests whose files or programs are missing say so, and fail under SYXDECK_NO_SKIPS."""

import os
import shutil
from pathlib import Path

import pytest


def pytest_runtest_setup(item):
    missing = [name for mark in item.iter_markers("needs") for name in mark.args if not shutil.which(name)]
    if item.get_closest_marker("corpus") and not os.environ.get("SYXDECK_CORPUS"):
        missing.append("the folder of real files in SYXDECK_CORPUS")
    if missing:
        give_up = pytest.fail if os.environ.get("SYXDECK_NO_SKIPS") else pytest.skip
        give_up(f"needs {', '.join(missing)}")


@pytest.fixture
def corpus():
    return Path(os.environ["SYXDECK_CORPUS"])


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("SYXDECK_HOME", str(tmp_path / "home"))
    return tmp_path / "home"
