"""Commands on the library."""

from pathlib import Path

from syxdeck.cli.command import JSON, Args, arg, command, emit, say, show_progress, warn
from syxdeck.library.home import Home
from syxdeck.library.importer import import_paths
from syxdeck.library.store import Library


@command(arg("paths", nargs="+", type=Path, metavar="PATH"), JSON)
def cmd_import(args: Args) -> int:
    def progress(done: int, total: int) -> bool:
        show_progress(f"Importing {done:,} of {total:,} files")
        return True

    with Library(Home.locate().library) as library:
        summary = import_paths(library, args.paths, progress)
    show_progress("")
    for problem in summary.unreadable:
        warn(problem)
    if args.json:
        emit(vars(summary))
    else:
        say(str(summary))
    nothing_read = summary.unreadable and not summary.new + summary.duplicate
    return 1 if nothing_read or not all(path.exists() for path in args.paths) else 0


@command(arg("query", nargs="*", metavar="QUERY"), JSON)
def cmd_list(args: Args) -> None:
    with Library(Home.locate().library) as library:
        for row in library.search(" ".join(args.query)):
            item = library.item(row)
            if args.json:
                emit({"id": item.id, "device": item.device, "kind": item.kind, "name": item.name, "tags": item.tags})
            else:
                say(f"{item.id}  {item.device:<8}  {item.kind:<12}  {item.name:<20}  {' '.join(item.tags)}".rstrip())
