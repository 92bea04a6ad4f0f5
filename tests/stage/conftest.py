import pytest

from syxdeck.engine import worker


class OnTheSpot:
    def __init__(self, *_, **__):
        pass

    def submit(self, task):
        task()

    def shutdown(self):
        pass


@pytest.fixture
def studio(studio, monkeypatch):
    """A virtual clock cannot wait for a thread, so the stage's background work is done on the spot."""
    monkeypatch.setattr(worker, "ThreadPoolExecutor", OnTheSpot)
    return studio


@pytest.fixture
def dx(cli, cable):
    cli("rig", "add", "dx", "--device", "dx7ii", "--out", cable.port)
    return cable
