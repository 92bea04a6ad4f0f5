"""Commands that read and write an instrument's memory."""

import argparse
from pathlib import Path

from syxdeck.cli.command import FORCE, YES, Args, UsageError, arg, command, confirm, output, say, warn, warn_all
from syxdeck.cli.live import TO
from syxdeck.cli.remote import ask_engine, member_named
from syxdeck.devices.conversation import Cancelled
from syxdeck.devices.document import open_document
from syxdeck.devices.registry import get_device
from syxdeck.engine.rig import load_rig
from syxdeck.library.backups import contents, new_backup_folder, restorable
from syxdeck.library.home import Home
from syxdeck.midi.errors import SyxdeckError
from syxdeck.midi.files import refuse_existing
from syxdeck.midi.text import counted


def _slots(text: str) -> range:
    first, _, last = text.partition("-")
    if not (first.isdecimal() and (last or first).isdecimal() and 1 <= int(first) <= int(last or first) <= 10_000):
        raise argparse.ArgumentTypeError(f"{text!r} is not a slot or a range such as 1-32")
    return range(int(first), int(last or first) + 1)


KINDS = arg("--kind", action="append", default=[], help="only this kind; may be given several times")
SLOTS = arg("--slots", type=_slots, metavar="N-M", help="only these slots")


@command(
    arg("name", nargs="?", metavar="NAME", help="an instrument; the default is the whole rig"),
    KINDS,
    SLOTS,
    output(required=False),
    FORCE,
)
def cmd_backup(args: Args) -> int:
    if args.name is None and (args.output or args.kind):
        raise UsageError("-o and --kind need the name of one instrument")
    if args.output and not args.force:
        refuse_existing(args.output)
    home, status = Home.locate(), 0
    whole_rig = [member for member in load_rig(home.rig) if get_device(member.device).memory_kinds]
    members = [member_named(args.name)] if args.name else whole_rig
    if not members:
        raise SyxdeckError("The rig has no instrument whose memory can be backed up. Add one with `syxdeck rig add`.")
    settings = {
        "kinds": args.kind,
        "slots": args.slots and list(args.slots),
        "out": args.output and str(args.output.absolute()),
        "force": args.force,
        "folder": str(new_backup_folder(home)),
    }
    for member in members:
        try:
            result = ask_engine("backup", member, **settings)
            say(f"Saved {counted(result['count'], 'patch')} from {member.name} in {result['path']}")
        except Cancelled:
            raise
        except SyxdeckError as error:
            warn(str(error))
            status = 1
    return status


@command(arg("file", type=Path, metavar="FILE"), TO, KINDS, SLOTS, YES)
def cmd_restore(args: Args) -> None:
    member, document = member_named(args.to), open_document(args.file)
    placed, left_out = restorable(document, get_device(member.device), args.kind, args.slots)
    warn_all([*document.all_warnings, *left_out], document.source)
    confirm(f"This overwrites {contents(placed)} in the memory of {member.name}, after a safety copy.", args.yes)
    result = ask_engine("restore", member, patches=[(patch.to_json(), slot) for patch, slot in placed])
    say(f"Wrote {contents(placed)} to {member.name} and read them back. The safety copy is {result['copy']}")
