"""`gisgas demo`: the sample town, calculated."""

import argparse
from pathlib import Path

from ...model.text import Text, msg
from ..console import print_answer
from ..options import add_resize_argument, add_settings_arguments
from . import layout as layout_command
from . import run as run_command

HELP = msg("copy the sample town into a folder and calculate it")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help=str(msg("the folder for the copy")))
    add_settings_arguments(parser)
    add_resize_argument(parser)
    kind = parser.add_mutually_exclusive_group()
    about_service = msg("add made-up scenarios, meter readings and gauges")
    kind.add_argument("--service", action="store_true", help=str(about_service))
    about_layout = msg("instead, lay out a network for a made-up village")
    kind.add_argument("--layout", action="store_true", help=str(about_layout))


def run(args: argparse.Namespace) -> int:
    from ...io.samples import sample_path

    if args.service:
        return _run_example(args)
    if args.layout:
        return _lay_out_town(args)
    sample = sample_path()
    return run_command.run(argparse.Namespace(**vars(args), file=sample, output=args.folder / sample.name))


def _run_example(args: argparse.Namespace) -> int:
    from ...api.example import staged_example

    with staged_example(args.folder / "chunsky_in_service.gpkg", lang=args.lang) as example:
        code = run_command.run(argparse.Namespace(**vars(args), file=example.project, output=None))
    if not args.json:
        print_answer([Text(""), *example.answer], args.lang)
    return code


def _lay_out_town(args: argparse.Namespace) -> int:
    from ...api.example_town import staged_town, what_to_try

    design = args.folder / "new_town.gpkg"
    with staged_town(design, lang=args.lang) as town:
        options = argparse.Namespace(**vars(args), file=town, output=design, scheme=None, stations=None)
        code = layout_command.run(options)
    if not args.json:
        print_answer([Text(""), *what_to_try(town, design)], args.lang)
    return code
