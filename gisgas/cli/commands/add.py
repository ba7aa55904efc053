"""`gisgas add`: an optional layer or field, empty and with its form."""

import argparse
from pathlib import Path

from ...model.text import msg
from ..console import OK, print_json

HELP = msg("add an empty layer or input field, with its edit form")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE.gpkg", help=str(msg("the project")))
    about = msg("a layer, or `layer.field`; with none, list what the project lacks")
    parser.add_argument("names", nargs="*", metavar="NAME", help=str(about))


def run(args: argparse.Namespace) -> int:
    from ...api.additions import add_inputs, lacking_inputs

    added = add_inputs(args.file, args.names, lang=args.lang) if args.names else []
    lacking = lacking_inputs(args.file)
    if args.json:
        print_json({"file": str(args.file), "added": added, "lacking": lacking})
    elif added:
        print(msg("Added: {names}.", names=added).render(args.lang))
    elif lacking and not args.names:
        print(msg("Can be added: {names}.", names=lacking).render(args.lang))
    else:
        print(msg("Nothing to add").render(args.lang) + ".")
    return OK
