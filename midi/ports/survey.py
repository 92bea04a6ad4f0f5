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

    def two_way(self) -> list[str]:
        """The names that reach both an output and an input."""
        if self.problem:
            return self.outputs
        # Each raw: port is one of the system's too. On JACK the two directions may belong to different clients.
        short_inputs = {name.partition(":")[2] for name in self.inputs}
        names = (name if name in self.inputs else name.partition(":")[2] for name in self.outputs)
        return [
            name for name in names if name and not name.startswith("raw:") and name in {*self.inputs, *short_inputs}
        ]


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
