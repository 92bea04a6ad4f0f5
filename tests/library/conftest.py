import pytest

from syxdeck.library.home import Home
from syxdeck.library.store import Library


@pytest.fixture
def library(home):
    with Library(Home.at(home).library) as opened:
        yield opened
