"""`gisgas compare`: a project against a variant of its settings, or against another project."""

import argparse
from pathlib import Path

from ...model.errors import InputError, Problem
from ...model.progress import within
from ...model.text import Text, msg
from ..console import ERROR_FINDINGS, OK, print_answer, print_json, progress_bar
from ..options import (
    add_project_arguments,
    add_resize_argument,
    add_scenario_argument,
    given_scenario,
    given_settings,
)
from ..studies import write_as_asked

HELP = msg("compare a project with a variant given by --set, or with a second project")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_project_arguments(parser)
    add_scenario_argument(parser)
    about_other = msg("a second project; the settings then apply to both, and nothing is written")
    parser.add_argument("other", type=Path, nargs="?", metavar="OTHER.gpkg", help=str(about_other))
    about_output = msg("write to a copy, and leave the project as it is")
    parser.add_argument("-o", "--output", type=Path, metavar="COPY.gpkg", help=str(about_output))
    add_resize_argument(parser)


def run(args: argparse.Namespace) -> int:
    from ...api.compare import compare_files

    if args.other and args.output:
        raise InputError(Problem(msg("Comparing two projects writes nothing. Leave out -o.")))
    settings, written = given_settings(args), None if args.other else args.output or args.file
    with progress_bar(args.lang) as progress:
        progress(0.0, msg("Reading the project"))
        comparison = compare_files(
            args.file,
            args.other,
            settings,
            given_scenario(args),
            resize=args.resize,
            progress=within(progress, 0.05, 0.85),
        )
        if written:
            write_as_asked(comparison, args, within(progress, 0.85, 1.0))
    if args.json:
        print_json({"file": written and str(written), **comparison.summary})
    elif written:
        done = msg("Layers {layers} written to {file}.", layers=list(comparison.layers), file=str(written))
        print_answer([*comparison.answer, done], args.lang)
    else:
        files = [Text("A: {file}", {"file": str(args.file)}), Text("B: {file}", {"file": str(args.other)})]
        print_answer([*files, *comparison.answer], args.lang)
    return OK if comparison.ok else ERROR_FINDINGS
