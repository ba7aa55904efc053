"""`gisgas leak`: the outflow of a hole or a break, and the gas that it costs."""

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

HELP = msg("find the outflow of a hole or a break, who loses pressure, and the gas lost")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_study_arguments(parser)
    add_place_argument(parser, msg("the leak's place, in the pipes' coordinates"), required=True)
    parser.add_argument(
        "--hole-mm", metavar="D", help=str(msg("the hole's diameter; by default, a full break"))
    )
    parser.add_argument("--minutes", required=True, metavar="M", help=str(msg("how long the gas escapes")))
    about_pipe = msg("the feature id of the pipe that leaks; by default, the nearest")
    parser.add_argument("--pipe", type=int, metavar="FID", help=str(about_pipe))
    about_stuck = msg("the feature ids of valves that will not close")
    parser.add_argument(
        "--stuck", type=int, nargs="+", action="extend", default=[], metavar="VALVE", help=str(about_stuck)
    )
    about_statement = msg("write a one-page statement of the gas lost")
    parser.add_argument("--statement", type=Path, metavar="FILE.docx", help=str(about_statement))


def run(args: argparse.Namespace) -> int:
    from ...api.leaks import leak, staged_statement

    at = parse_place(args.at)
    asked = {"minutes": args.minutes, "hole_mm": args.hole_mm, "pipe": args.pipe, "stuck": args.stuck}
    with staged_statement(args.statement, args.lang) as draft:

        def study_of(project: "Project", progress: Progress) -> "Study":
            study = leak(project, at, **asked, progress=progress)
            draft(study)
            written = [msg("The statement is in {file}.", file=str(args.statement))] if args.statement else []
            return replace(study, answer=[*study.answer, *written])

        return run_study(args, study_of)
