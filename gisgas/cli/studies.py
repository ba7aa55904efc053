"""What the commands of the studies share."""

import argparse
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..model.errors import InputError, Problem
from ..model.progress import Progress, within
from ..model.text import Text, msg
from .console import ERROR_FINDINGS, OK, print_answer, print_json, progress_bar
from .options import add_project_arguments, add_scenario_argument, load_project

if TYPE_CHECKING:
    from ..api.metering import MeterFits
    from ..api.operations import Study
    from ..model.project import Project


def add_study_arguments(parser: argparse.ArgumentParser) -> None:
    add_project_arguments(parser)
    add_scenario_argument(parser)
    about = msg("write to a copy, and leave the project as it is")
    parser.add_argument("-o", "--output", type=Path, metavar="COPY.gpkg", help=str(about))


def add_worker_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_mutually_exclusive_group()
    group.add_argument("--jobs", type=int, default=1, metavar="N", help=str(msg("the number of processes")))
    about = msg("the address of a running Dask scheduler")
    group.add_argument("--scheduler", metavar="ADDRESS", help=str(about))


def add_place_argument(parser: argparse.ArgumentParser, about: Text, *, required: bool) -> None:
    parser.add_argument("--at", required=required, metavar="X,Y", help=str(about))
    # Otherwise argparse takes "-120.5,40" for a flag.
    parser._negative_number_matcher = re.compile(r"^-\.?\d")


def parse_place(text: str) -> tuple[float, float]:
    """With decimal commas, a semicolon or a space parts the two.

    >>> parse_place("-12.5,40"), parse_place("12,5; 40")
    ((-12.5, 40.0), (12.5, 40.0))
    """
    parts = text.split(";") if ";" in text else text.split(",")
    try:
        x, y = (
            float(part.strip(" ,").replace(",", ".")) for part in (parts if len(parts) == 2 else text.split())
        )
    except ValueError as error:
        raise InputError(Problem(msg('--at "{text}" is not a place. Write it as X,Y.', text=text))) from error
    return x, y


def run_study(
    args: argparse.Namespace, study_of: Callable[["Project", Progress], "Study | MeterFits"]
) -> int:
    target = args.output or args.file
    with progress_bar(args.lang) as progress:
        progress(0.0, msg("Reading the project"))
        study = study_of(load_project(args), within(progress, 0.02, 0.95))
        write_as_asked(study, args, within(progress, 0.95, 1.0))
    if args.json:
        print_json({"file": str(target), **study.summary})
    else:
        print_answer(
            [*study.answer, Text(""), msg("Results written to {file}.", file=str(target))], args.lang
        )
    return OK if study.ok else ERROR_FINDINGS


def write_as_asked(study: Any, args: argparse.Namespace, progress: Progress) -> None:
    """Write a study into the project, or with `-o` into a copy, which appears only once it is whole."""
    from ..api.files import copy_project

    write = partial(study.write, lang=args.lang, progress=progress)
    if args.output:
        copy_project(args.file, args.output, write=write)
    else:
        write(args.file)


def run_on_workers(args: argparse.Namespace, study_of: Callable[..., "Study"]) -> int:
    """A study whose cases go to the workers that `add_worker_arguments` lets the user name."""
    from ..operations.executors import open_executor

    with open_executor(args.jobs, args.scheduler) as executor:
        return run_study(
            args, lambda project, progress: study_of(project, executor=executor, progress=progress)
        )
