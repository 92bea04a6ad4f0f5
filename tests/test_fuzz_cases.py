"""A short seeded run of tests/fuzz.py, and the faults that long runs have found."""

import pytest

from support.fuzzing import seeds, try_case
from syxdeck.devices.registry import get_device
from syxdeck.midi.errors import SyxdeckError


@pytest.mark.parametrize("reader", seeds())
def test_damaged_input_gives_a_result_or_a_plain_error(reader):
    read, files = seeds()[reader]
    for data in files:
        read(data)
    for seed in range(250):
        try_case(reader, seed)


def test_a_number_too_long_for_a_float_is_refused():
    with pytest.raises(SyxdeckError, match="it takes"):
        get_device("voyager").layout("preset").param(None, "filter.cutoff").parse("9" * 400)
