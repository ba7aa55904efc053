"""`gisgas isolate`: how to take the gas off a pipe, and what follows."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from ...model.progress import Progress
from ...model.text import msg
from ..studies import add_place_argument, add_study_arguments, parse_place, run_study

if TYPE_CHECKING:
    from ...api.operations import Study
    from ...model.project import Project

HELP = msg("find the valves that isolate a pipe, and who loses gas")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_study_arguments(parser)
    parser.add_argument(
        "--pipe", required=True, type=int, metavar="FID", help=str(msg("the pipe's feature id"))
    )
    add_place_argument(parser, msg("isolate only the pipe's segment nearest to this place"), required=False)
    parser.add_argument(
        "--emergency", action="store_true", help=str(msg("cut loads to their emergency share"))
    )
    about_stuck = msg("the feature ids of valves that will not close")
    parser.add_argument(
        "--stuck", type=int, nargs="+", action="extend", default=[], metavar="VALVE", help=str(about_stuck)
    )
    about_order = msg("write the shut-off order, with its map, valves and customers")
    parser.add_argument("--order", type=Path, metavar="FILE.pdf", help=str(about_order))


def run(args: argparse.Namespace) -> int:
    from ...api.operations import isolate, staged_order

    at = None if args.at is None else parse_place(args.at)
    asked = {"at": at, "emergency": args.emergency, "stuck": args.stuck}
    with staged_order(args.order, args.lang) as draft:

        def study_of(project: "Project", progress: Progress) -> "Study":
            study = isolate(project, args.pipe, **asked, progress=progress)
            draft(study)
            written = [msg("The shut-off order is in {file}.", file=str(args.order))] if args.order else []
            return replace(study, answer=[*study.answer, *written])

        return run_study(args, study_of)
