"""`gisgas layout`: design a network along the streets, as a new project."""

import argparse
from pathlib import Path

from ...model.progress import within
from ...model.text import Text, msg
from ..console import ERROR_FINDINGS, OK, print_answer, print_json, progress_bar
from ..options import add_project_arguments, load_project

HELP = msg("lay out a network along the streets, and write it as a new project")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_project_arguments(parser)
    about_output = msg("the new project; an existing file is refused")
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="DESIGN.gpkg", help=str(about_output)
    )
    about_scheme = msg("stations and low pressure, the default, or a regulator at each house")
    parser.add_argument("--scheme", choices=["two-stage", "one-stage"], help=str(about_scheme))
    about_count = msg("how many new stations to place; by default the layout chooses")
    parser.add_argument("--stations", type=int, metavar="N", help=str(about_count))
    about_homes = msg("close rings and place valves, so that one outage cuts off at most this many homes")
    _add_setting(parser, "--max-homes", "layout.max_homes", "N", about_homes)
    about_budget = msg("spend up to this percentage of the pipes' cost on rings")
    _add_setting(parser, "--ring-budget", "layout.ring_budget_pct", "PCT", about_budget)


def _add_setting(parser: argparse.ArgumentParser, flag: str, key: str, metavar: str, about: Text) -> None:
    """A flag that is short for `--set KEY=…`."""
    parser.add_argument(
        flag,
        dest="set",
        action="append",
        type=lambda value: f"{key}={value}",
        metavar=metavar,
        help=str(about),
    )


def run(args: argparse.Namespace) -> int:
    from ...api.layout import lay_out, require_new_file
    from ...output.layout import describe_design_findings
    from ...output.summary import run_json

    require_new_file(args.output)
    with progress_bar(args.lang) as progress:
        progress(0.0, msg("Reading the project"))
        project = load_project(args)
        found = lay_out(
            project,
            scheme=args.scheme,
            stations=args.stations,
            lang=args.lang,
            progress=within(progress, 0.02, 0.92),
        )
        found.write(args.output, lang=args.lang, progress=within(progress, 0.92, 1.0))
    if args.json:
        findings = run_json(found.results, args.lang)["findings"]
        print_json({"file": str(args.output), **found.summary, "findings": findings})
    else:
        shown = describe_design_findings(found.results)
        done = msg("The design is written to {file}.", file=str(args.output))
        print_answer([*found.answer, Text(""), *shown, Text(""), done], args.lang)
    return OK if found.ok else ERROR_FINDINGS
