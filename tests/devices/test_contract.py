import pytest

from syxdeck.devices.contract import CHECKS
from syxdeck.devices.registry import device_ids, get_device


@pytest.mark.parametrize("check", CHECKS, ids=lambda check: check.__name__)
@pytest.mark.parametrize("device", device_ids())
def test_device_keeps_the_contract(device, check):
    check(get_device(device))
