"""Running a request in the engine from a command, with progress, prompts and Ctrl-C."""

import sys
from typing import Any

from syxdeck.cli.command import show_progress, warn, warn_all
from syxdeck.devices.conversation import Cancelled
from syxdeck.engine.client import Client, Result
from syxdeck.engine.rig import Member, find_member, load_rig
from syxdeck.library.home import Home
from syxdeck.midi.errors import SyxdeckError
from syxdeck.midi.text import printable


def member_named(name: str) -> Member:
    return find_member(load_rig(Home.locate().rig), name)


def ask_engine(op: str, member: Member, **args: Any) -> Result:
    """One request about one instrument. Ctrl-C cancels its transfer and waits until the instrument is put back."""
    answers: list[Result | SyxdeckError] = []
    seen = None
    with Client(Home.locate()) as client:

        def follow(topic: str, rig: dict[str, Any]) -> None:
            nonlocal seen
            for each in rig["instruments"]:
                transfer = each["transfer"]
                # News of other instruments repeats a prompt, and a second answer would skip the next one.
                if each["name"] != member.name or not transfer or transfer == seen:
                    continue
                seen = transfer
                count = f" {transfer['done']}/{transfer['total']}" if transfer["total"] else ""
                show_progress(f"{transfer['title']}: {transfer['text']}{count}".rstrip(": "))
                if transfer["prompt"]:
                    show_progress("")
                    print(printable(f"{transfer['prompt']} Then press Enter. "), end="", file=sys.stderr, flush=True)
                    done = member.simulated or sys.stdin.readline()
                    client.request("proceed" if done else "cancel", lambda _: None, to=member.name)

        client.on_event = follow
        client.call("subscribe", topics=["transfers"])
        client.request(op, answers.append, to=member.name, **args)
        cancelled = False
        while not answers:
            try:
                client.pump()
            except KeyboardInterrupt:
                if cancelled:
                    raise
                cancelled = True
                show_progress("")
                warn(f"Cancelling. {member.name} is put back first; a second Ctrl-C leaves that to the engine.")
                client.request("cancel", lambda _: None, to=member.name)
    show_progress("")
    if isinstance(answers[0], SyxdeckError):
        raise Cancelled(str(answers[0])) if cancelled else answers[0]
    warn_all(answers[0].get("warnings", ()))
    return answers[0]
