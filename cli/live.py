"""Commands that play with instruments and leave their memory alone."""

import re
import sys
import time
from pathlib import Path
from typing import Any

from syxdeck.cli.command import (
    EDITS,
    FORCE,
    JSON,
    KIND,
    OPTION,
    SLOT,
    YES,
    Args,
    arg,
    command,
    confirm,
    emit,
    output,
    say,
    say_table,
    warn_all,
)
from syxdeck.cli.remote import ask_engine, member_named
from syxdeck.devices.convert import native_as
from syxdeck.devices.document import open_document, parse_document
from syxdeck.devices.patch import Patch, Placed
from syxdeck.devices.registry import GENERIC, get_device, name_of
from syxdeck.devices.words import HAZARD_WORDS, patch_hazard
from syxdeck.engine.client import Client, EngineGone
from syxdeck.engine.monitor import Traffic, TrafficNarrator
from syxdeck.engine.rig import Member, load_rig
from syxdeck.library.home import Home
from syxdeck.library.store import Library
from syxdeck.midi.errors import SyxdeckError
from syxdeck.midi.files import refuse_existing, write_atomic
from syxdeck.midi.text import hex_bytes

NAME = arg("name", metavar="NAME", help="an instrument of the rig")
TO = arg("--to", required=True, metavar="NAME", help="an instrument of the rig")


def _as_messages(patch: Patch) -> list[Patch]:
    """A patch's edit-buffer dump, for a generic instrument that understands another model's."""
    if patch.device == GENERIC:
        return [patch]
    device = get_device(patch.device)
    return parse_document(b"".join(device.wire(patch, device.unit())), name_of(patch)).as_messages()


def _to_send(args: Args, member: Member) -> list[Patch]:
    if not Path(args.source).exists() and re.fullmatch(r"[0-9a-fA-F]{4,16}", args.source):
        with Library(Home.locate().library) as library:
            patch = library.patch(library.find(args.source))
        return _as_messages(patch) if member.device == GENERIC else [patch]
    document = open_document(Path(args.source))
    devices = {entry.patch.device for entry in document.entries}
    as_it_is = (member.device not in devices and GENERIC in devices) or args.kind in get_device(GENERIC).kinds
    if member.device == GENERIC and devices - {GENERIC} and (args.slot is None or GENERIC not in devices):
        warn_all(document.all_warnings, document.source)
        if args.slot is None:
            return document.as_messages()
        return _as_messages(document.select(kind=args.kind, slot=args.slot)[0].patch)
    entries = document.select(device=GENERIC if as_it_is else member.device, kind=args.kind, slot=args.slot)
    warn_all([*document.warnings, *entries[0].dump.warnings], document.source)
    if as_it_is:
        return [entry.patch for entry in entries]
    own = [entry for entry in document.entries if entry.patch.device == member.device]
    is_one_fetch = len({entry.patch.kind for entry in own}) > 1 and all(entry.home is None for entry in own)
    if is_one_fetch and args.slot is None and args.kind in (None, own[0].patch.kind):
        return [entry.patch for entry in own]
    if len(entries) > 1:
        warn_all([f"Sending slot {entries[0].slot} of {len(entries)}. Choose with --slot, or write all with restore."])
    return [entries[0].patch]


@command(arg("source", metavar="FILE-OR-ID"), KIND, SLOT, TO, OPTION, YES)
def cmd_send(args: Args) -> None:
    member = member_named(args.to)
    patches = _to_send(args, member)
    for hazard in dict.fromkeys(filter(None, map(patch_hazard, patches))):
        confirm(f"{args.source} holds a message that {HAZARD_WORDS[hazard]}.", args.yes)
    records = [patch.to_json() for patch in patches]
    ask_engine("audition", member, patch=records[0], others=records[1:], options=dict(args.option), confirmed=True)


@command(NAME, KIND, output(required=False), FORCE, OPTION, JSON)
def cmd_fetch(args: Args) -> None:
    member = member_named(args.name)
    if args.output and not args.force:
        refuse_existing(args.output)
    result = ask_engine("fetch", member, kind=args.kind, options=dict(args.option))
    patches, device = [Patch.from_json(record) for record in result["patches"]], get_device(member.device)
    ids: list[str | None] = [None] * len(patches)
    if args.output:
        data = device.write([Placed(patch) for patch in patches], member.unit())
        write_atomic(args.output, native_as(data, device.id, args.output), replace=args.force)
    else:
        with Library(Home.locate().library) as library:
            patches = [patch for patch in patches if patch.blocks]
            ids = [library.save(patch).id for patch in patches]
    for patch, id in zip(patches, ids, strict=True):
        if args.json:
            emit({"id": id, "device": patch.device, "kind": patch.kind, "name": name_of(patch)})
        else:
            say(f"{patch.kind} {name_of(patch)}: {f'in the library as {id}' if id else f'written to {args.output}'}")


@command(NAME, KIND, EDITS, OPTION)
def cmd_tweak(args: Args) -> None:
    ask_engine("tweak", member_named(args.name), kind=args.kind, edits=args.edits, options=dict(args.option))


@command(NAME, arg("id", nargs="?", metavar="COMMAND"), arg("argument", nargs="*", metavar="ARGUMENT"), YES)
def cmd_do(args: Args) -> None:
    member = member_named(args.name)
    commands = get_device(member.device).commands()
    if not commands:
        raise SyxdeckError(f"{member.name} has no commands of its own.")
    if args.id is None:
        say_table([(each.id, each.title + " (unconfirmed)" * each.unconfirmed, each.argument) for each in commands])
        return
    for each in commands:
        if each.id == args.id and each.destructive:
            confirm(f"{each.title} changes {member.name} in a way that cannot be undone.", args.yes)
    for line in ask_engine("command", member, id=args.id, argument=" ".join(args.argument))["text"].splitlines():
        say(line)


@command()
def cmd_panic(args: Args) -> None:
    with Client(Home.locate()) as client:
        result = client.call("panic")
    warn_all(result["warnings"])
    if not result["ports"]:
        raise SyxdeckError("No instrument is connected, so nothing was silenced. `syxdeck rig list` shows the rig.")


@command(arg("names", nargs="*", metavar="NAME", help="only these instruments"), JSON)
def cmd_monitor(args: Args) -> None:
    home, names = Home.locate(), {member_named(name).name for name in args.names}
    narrator = TrafficNarrator({member.name: member.device for member in load_rig(home.rig)})

    def show(topic: str, data: dict[str, Any]) -> None:
        for entry in (Traffic(*row) for row in data["traffic"] if not data["history"]):
            if names and entry.instrument not in names:
                continue
            if args.json:
                emit({**entry._asdict(), "text": narrator.describe(entry)})
            else:
                clock, wire = (
                    time.strftime("%H:%M:%S", time.localtime(entry.time)),
                    hex_bytes(bytes.fromhex(entry.hex), 12),
                )
                say(f"{clock} {entry.direction:<3} {entry.instrument:<8} {narrator.describe(entry)}  {wire}")
        sys.stdout.flush()

    with Client(home) as client:
        client.on_event = show
        client.call("subscribe", topics=["monitor"])
        print("Listening. Ctrl-C stops.", file=sys.stderr, flush=True)
        try:
            while not client.closed:
                client.pump()
        except KeyboardInterrupt:
            return
    raise EngineGone("The engine has stopped.")
