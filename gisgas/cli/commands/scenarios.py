"""`gisgas scenarios`: all of them solved, and the coldest day."""

import argparse
from pathlib import Path

from ...model.text import msg
from ..studies import add_study_arguments, run_study

HELP = msg("solve every scenario, and find the coldest day that the network carries")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_study_arguments(parser)
    about = msg("a CSV or XLSX table of scenarios to store first; they replace those of the same names")
    parser.add_argument("--add", type=Path, metavar="TABLE", help=str(about))


def run(args: argparse.Namespace) -> int:
    from ...api.scenarios import scenarios

    return run_study(args, lambda project, progress: scenarios(project, add=args.add, progress=progress))
