import pytest

from syxdeck.engine.stage import keeper


@pytest.fixture
def studio(studio, monkeypatch):
    """A virtual clock cannot wait for a thread, so the stage's background work is done on the spot."""
    monkeypatch.setattr(keeper, "start_thread", lambda task: task())
    return studio


@pytest.fixture
def dx(cli, cable):
    cli("rig", "add", "dx", "--device", "dx7ii", "--out", cable.port)
    return cable
