"""`gisgas plan`: propose stations, or derive another scheme."""

import argparse
from pathlib import Path

from ...model.progress import within
from ...model.text import msg
from ..console import OK, print_answer, print_json, progress_bar
from ..options import add_project_arguments, add_scenario_argument, load_project
from ..studies import write_as_asked

HELP = msg("propose stations and their zones, or derive the one-stage scheme")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_project_arguments(parser)
    add_scenario_argument(parser)
    about_count = msg("how many stations to place; by default, as many as the demand needs")
    parser.add_argument("--stations", type=int, metavar="N", help=str(about_count))
    about_scheme = msg("derive this scheme as a new project, by default FILE.one-stage.gpkg")
    parser.add_argument("--scheme", choices=["one-stage"], help=str(about_scheme))
    about_output = msg("write to a copy, and leave the project as it is")
    parser.add_argument("-o", "--output", type=Path, metavar="COPY.gpkg", help=str(about_output))


def run(args: argparse.Namespace) -> int:
    from ...api.design import plan

    written = args.output or (args.file.with_suffix(f".{args.scheme}.gpkg") if args.scheme else args.file)
    with progress_bar(args.lang) as progress:
        progress(0.0, msg("Reading the project"))
        project = load_project(args)
        found = plan(
            project, stations=args.stations, scheme=args.scheme, progress=within(progress, 0.05, 0.85)
        )
        if args.scheme:
            found.write(written, lang=args.lang, progress=within(progress, 0.85, 1.0))
        else:
            write_as_asked(found, args, within(progress, 0.85, 1.0))
    if args.json:
        print_json({"file": str(written), **found.summary})
        return OK
    done = msg("Layers {layers} written to {file}.", layers=list(found.layers), file=str(written))
    if args.scheme:
        done = msg(
            'Compare the two schemes: gisgas compare "{first}" "{second}" --resize',
            first=str(args.file),
            second=str(written),
        )
    print_answer([*found.answer, done], args.lang)
    return OK
