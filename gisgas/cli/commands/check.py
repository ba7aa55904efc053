"""`gisgas check`: the findings alone."""

import argparse

from ...model.text import msg
from ..console import progress_bar
from ..options import add_project_arguments, add_resize_argument, add_scenario_argument, load_project
from ..reporting import report_run

HELP = msg("list what is wrong with a project, and write nothing")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_project_arguments(parser)
    add_scenario_argument(parser)
    add_resize_argument(parser)


def run(args: argparse.Namespace) -> int:
    from ...workflow.calculate import calculate

    with progress_bar(args.lang) as progress:
        results = calculate(load_project(args), resize=args.resize, progress=progress)
    return report_run(results, args, written=None)
