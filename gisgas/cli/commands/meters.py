"""`gisgas meters`: loads from a billing export."""

import argparse
from pathlib import Path

from ...model.text import msg
from ..studies import add_study_arguments, run_study

HELP = msg("fit the loads of consumers and addresses to a billing export and the weather")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_study_arguments(parser)
    about_readings = msg(
        "the billing export, CSV or XLSX: volumes by period or by month, or counter readings"
    )
    parser.add_argument("readings", type=Path, metavar="READINGS", help=str(about_readings))
    about_weather = msg("the daily mean temperatures, CSV or XLSX, with the columns date and mean_c")
    parser.add_argument("--weather", type=Path, required=True, metavar="TABLE", help=str(about_weather))


def run(args: argparse.Namespace) -> int:
    from ...api.metering import meters

    return run_study(
        args, lambda project, progress: meters(project, args.readings, args.weather, progress=progress)
    )
