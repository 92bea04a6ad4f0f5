"""Tab completion. The shell's script asks syxdeck for the candidates, and falls back to file names."""

from collections.abc import Iterable, Sequence

from syxdeck.cli.command import Args, UsageError, arg, command, say
from syxdeck.cli.main import COMMANDS, load
from syxdeck.devices.registry import device_ids, get_device
from syxdeck.engine.rig import load_rig
from syxdeck.library.home import Home
from syxdeck.midi.errors import SyxdeckError

_SCRIPTS = {
    "bash": """_syxdeck() {
    local word IFS=$'\\n'
    COMPREPLY=()
    while read -r word; do
        COMPREPLY+=("$(printf %q "$word")")
    done < <(syxdeck completion --line="${COMP_LINE:0:COMP_POINT}" 2>/dev/null)
    [[ ${COMPREPLY[0]} == *= ]] && compopt -o nospace 2>/dev/null
    return 0
}
complete -o default -F _syxdeck syxdeck""",
    "zsh": """_syxdeck() {
    local -a found
    found=(${(f)"$(syxdeck completion --line="$LBUFFER" 2>/dev/null)"})
    compadd -S '' -- ${(M)found:#*=} || compadd -- ${found:#*=} || _files
}
compdef _syxdeck syxdeck""",
    "fish": "complete -c syxdeck -a '(syxdeck completion --line=(commandline -cp) 2>/dev/null)'",
}


def _candidates(words: Sequence[str], start: str) -> Iterable[str]:
    if not words:
        return [*COMMANDS, "--demo", "--help", "--version"]
    if words[0] not in COMMANDS:
        return ()
    arguments = load(words[0]).arguments
    options = {name: settings for names, settings in arguments for name in names if name.startswith("-")}
    if start.startswith("-"):
        return options
    given, positional, option = dict[str, str](), list[str](), None
    for word in words[1:]:
        if option:
            given[option], option = word, None
        elif word not in options:
            positional.append(word)
        elif options[word].get("action") != "store_true":
            option = word
    places = [settings for names, settings in arguments if not names[0].startswith("-")]
    settings = options[option] if option else places[min(len(positional), len(places) - 1)] if places else {}
    rig = {member.name: member.device for member in load_rig(Home.locate().rig)}
    named = [rig.get(word, word) for word in (*positional, given.get("--to", ""))]
    device = next((get_device(id) for id in named if id in device_ids()), None)
    match option if option == "--kind" else settings.get("metavar"):
        case "NAME":
            return rig
        case "DEVICE" | "D":
            return device_ids()
        case "--kind" if device:
            return device.kinds
        case "COMMAND" if device:
            return (each.id for each in device.commands())
        case "ID=VALUE" if device:
            return (
                f"{id}=" for id, rows in device.layout(device.kind(given.get("--kind"))).rows.items() if rows[0].visible
            )
    return map(str, settings.get("choices", ()))


@command(
    arg("shell", nargs="?", choices=tuple(_SCRIPTS)),
    arg("--line", help="for the script: list the ways to finish this command line"),
)
def cmd_completion(args: Args) -> None:
    if args.line is None:
        if not args.shell:
            raise UsageError("name a shell")
        print(_SCRIPTS[args.shell])
        return
    *words, start = f"{args.line}_".split()
    try:
        for candidate in _candidates(words[1:], start[:-1]):
            if candidate.startswith(start[:-1]):
                say(candidate)
    except SyxdeckError:
        return  # A half-typed line is no mistake.
