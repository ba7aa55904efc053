"""`gisgas calibrate`: the model held against gauges."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from ...model.progress import Progress
from ...model.text import msg
from ..studies import add_study_arguments, run_study

if TYPE_CHECKING:
    from ...api.operations import Study
    from ...model.project import Project

HELP = msg("fit loads and friction to the gauges, and name the faults that would explain the rest")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_study_arguments(parser)
    about_suggest = msg("propose this many places for new gauges")
    parser.add_argument("--suggest", type=int, default=0, metavar="N", help=str(about_suggest))
    about_chart = msg("draw measured against calculated (.png, .pdf or .svg)")
    parser.add_argument("--chart", type=Path, metavar="FILE", help=str(about_chart))


def run(args: argparse.Namespace) -> int:
    from ...api.calibration import calibrate, staged_chart

    with staged_chart(args.chart, args.lang) as draft:

        def study_of(project: "Project", progress: Progress) -> "Study":
            calibration = calibrate(project, suggest=args.suggest, progress=progress)
            draft(calibration)
            return calibration

        return run_study(args, study_of)
