"""`gisgas run`: calculate, and write the results back."""

import argparse
from functools import partial
from pathlib import Path

from ...model.progress import within
from ...model.text import msg
from ..console import progress_bar
from ..options import (
    add_project_arguments,
    add_resize_argument,
    add_scenario_argument,
    given_scenario,
    given_settings,
)
from ..reporting import report_run

HELP = msg("calculate a project and write the results into it")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_project_arguments(parser)
    add_scenario_argument(parser)
    about_output = msg("write to a copy, and leave the project as it is")
    parser.add_argument("-o", "--output", type=Path, metavar="COPY.gpkg", help=str(about_output))
    add_resize_argument(parser)


def run(args: argparse.Namespace) -> int:
    from ...api.files import run_project
    from ...workflow.calculate import calculate

    with progress_bar(args.lang) as progress:
        progress(0.0, msg("Reading the project"))
        results = run_project(
            args.file,
            partial(calculate, resize=args.resize, progress=within(progress, 0.1, 0.75)),
            settings=given_settings(args),
            scenario=given_scenario(args),
            output=args.output,
            lang=args.lang,
            progress=within(progress, 0.75, 1.0),
        )
    return report_run(results, args, written=args.output or args.file)
