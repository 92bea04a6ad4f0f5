"""The demo song, written for whichever instruments have a bass, keys, a pad and a bell among their demo patches."""

from collections.abc import Callable, Mapping, Sequence

from syxdeck.devices.device import Device
from syxdeck.devices.edits import find_params
from syxdeck.devices.patch import Patch
from syxdeck.sequencer.edits import transposed
from syxdeck.sequencer.locks import lockable
from syxdeck.sequencer.song import Link, Lock, Pattern, Song, Step, Track, parse_notes


def _step(notes: str, velocity: int = 100, gate: int = 75) -> Step:
    return Step(parse_notes(notes), velocity, gate)


# fmt: off
# By role: the words in a fitting patch's name, the steps from 0, and the filter's opening at some of them.
_PARTS: Mapping[str, tuple[Sequence[str], Mapping[int, Step], Mapping[int, float]]] = {
    "Bass": (
        ("bass",),
        {0: _step("A1", 120), 1: Step(tie=True), 3: _step("A1", 80, 40), 6: _step("A2", 105), 8: _step("G1", 110),
         10: _step("A1", 90), 12: _step("C2"), 14: _step("E2", 85)._replace(ratchet=2)},
        {0: 0.3, 8: 0.8, 14: 0.4},
    ),
    "Keys": (
        ("keys", "piano"),
        {2: _step("A3 C4 E4", 85), 7: _step("A3 C4 E4", 70, 50), 10: _step("G3 B3 E4", 90, 250)},
        {},
    ),
    "Pad": (("pad", "tide"), {0: _step("A3 E4 B4", 70, 1550)}, {0: 0.4, 12: 0.7}),
    "Bell": (
        ("bell", "chime"),
        {4: _step("E5", 75), 11: _step("B5", 60)._replace(chance=60), 12: _step("A5", 80)._replace(nudge=15)},
        {},
    ),
}
# fmt: on


def _filter_steps(
    device: Device, patch: Patch, steps: Mapping[int, Step], sweep: Mapping[int, float]
) -> dict[int, Step]:
    locked = dict(steps)
    for param in find_params(lockable(device, patch.kind, patch), "cutoff")[:1]:
        for at, share in sweep.items():
            # On a panel's whole numbers, where it has fractions too.
            texts = (param.text(raw) for raw in param.values[int(share * len(param.values)) :])
            value = next((text for text in texts if not text.partition(".")[2].strip("0")), param.text(param.default))
            locked[at] = locked.get(at, Step())._replace(locks=(Lock(param.id, value, at != max(sweep)),))
    return locked


def demo_song(rig: Mapping[str, Device], id_of: Callable[[Patch], str]) -> Song:
    tracks: list[Track] = []
    for role, (words, steps, sweep) in _PARTS.items():
        fitting = [
            (name, device, patch)
            for name, device in rig.items()
            if all(track.to != name for track in tracks)
            for patch in device.demo_patches()
            if patch.kind == device.kind(None) and any(word in device.name(patch).lower() for word in words)
        ]
        if fitting:
            # The bass has the deepest sweep, so it goes to the instrument whose filter moves most finely.
            name, device, patch = max(fitting, key=lambda each: _fineness(*each[1:])) if role == "Bass" else fitting[0]
            steps = _filter_steps(device, patch, steps, sweep) if sweep else steps
            tracks.append(Track(name, role, patch=id_of(patch)).with_steps(steps))
    lifted = tuple(track.with_steps(transposed(track.steps, 5)) for track in tracks)
    patterns = Pattern("A", tuple(tracks), 56), Pattern("B", lifted, 56)
    chain = Link("A", 4), Link("B", 2), Link("A", 2)
    return Song("Night Bus", 104, (4, 4), patterns, chain, {track.to.lower(): rig[track.to].id for track in tracks})


def _fineness(device: Device, patch: Patch) -> int:
    return sum(len(param.values) for param in find_params(lockable(device, patch.kind), "filter cutoff")[:1])
