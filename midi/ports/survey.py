"""The ports of this machine."""

from typing import NamedTuple

from syxdeck.midi.ports.base import PortError
from syxdeck.midi.ports.naming import stable_name
from syxdeck.midi.ports.raw import raw_ports
from syxdeck.midi.ports.system import Direction, port_names


class Survey(NamedTuple):
    """Ports as a rig names them. `problem` says why the system's own are missing, if they are."""

    outputs: list[str]
    inputs: list[str]
    problem: str


def _for_a_rig(direction: Direction) -> list[str]:
    names = port_names(direction)
    stable = [stable_name(name) for name in names]
    # Two interfaces of one model differ only in their numbers.
    return [short if stable.count(short) == 1 else name for name, short in zip(names, stable, strict=True)]


def survey() -> Survey:
    try:
        return Survey(_for_a_rig("out") + raw_ports(), _for_a_rig("in") + raw_ports(), "")
    except PortError as error:
        return Survey(raw_ports(), raw_ports(), str(error))
