"""The arguments that every command on a project takes."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..model.errors import InputError, Problem
from ..model.text import msg

if TYPE_CHECKING:
    from ..model.project import Project


def add_project_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE.gpkg", help=str(msg("the project")))
    add_settings_arguments(parser)


def add_settings_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--settings", type=Path, metavar="FILE.toml", help=str(msg("settings to lay over the project's own"))
    )
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help=str(msg("one setting; may be repeated")),
    )


def add_scenario_argument(parser: argparse.ArgumentParser) -> None:
    about = msg('calculate in this scenario of the project, or in several: "frost + 2030"')
    parser.add_argument("--scenario", action="append", default=[], metavar="NAME", help=str(about))


def given_scenario(args: argparse.Namespace) -> str:
    """A repeated `--scenario` lays each over those before it."""
    from ..model.scenarios import combined

    return combined(*getattr(args, "scenario", ()))


def add_resize_argument(parser: argparse.ArgumentParser) -> None:
    about = msg("choose every size anew; the sizes that you typed stay in the file")
    parser.add_argument("--resize", action="store_true", help=str(about))


def given_settings(args: argparse.Namespace) -> dict[str, Any]:
    """`--settings`, overlaid with each `--set`, whose paths start from the current folder."""
    from ..io.reader import with_absolute_paths
    from ..io.settings_file import read_settings_file

    settings = read_settings_file(args.settings) if args.settings else {}
    for pair in args.set:
        key, equals, value = pair.partition("=")
        if not equals:
            raise InputError(Problem(msg('--set "{pair}" has no value. Write it as KEY=VALUE.', pair=pair)))
        settings[key.strip()] = value.strip()
    return with_absolute_paths(settings, ".")


def load_project(args: argparse.Namespace) -> "Project":
    from ..api.files import read_project

    return read_project(args.file, settings=given_settings(args), scenario=given_scenario(args))
