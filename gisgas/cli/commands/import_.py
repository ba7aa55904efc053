"""`gisgas import`: a new project from a utility's own data."""

import argparse
from pathlib import Path

from ...model.text import Text, msg
from ..console import ERROR_FINDINGS, OK, print_json, progress_bar
from ..options import add_settings_arguments, given_settings

HELP = msg("make a project from shapefiles, MapInfo, GeoJSON, DXF, PostGIS, CSV or XLSX")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "sources", nargs="+", metavar="SOURCE", help=str(msg("a file, a folder or postgresql://USER@HOST/DB"))
    )
    add(
        "-o",
        "--output",
        type=Path,
        required=True,
        metavar="FILE.gpkg",
        help=str(msg("the project to create")),
    )
    add("--mapping", type=Path, metavar="FILE.toml", help=str(msg("the mapping to follow, or to save")))
    add("--layer", action="append", metavar="NAME", help=str(msg("take only this source; may be repeated")))
    add("--crs", help=str(msg("CRS of the sources that have none: EPSG:32637, local or local mm")))
    add("--encoding", help=str(msg("encoding of the sources' text, where it is not found by itself")))
    add(
        "--bare-size", metavar="RULE", help=str(msg("how to read a size with no wall: inner, outer or SDR11"))
    )
    add("--dry-run", action="store_true", help=str(msg("show and save the mapping, but write no project")))
    add_settings_arguments(parser)
    parser.set_defaults(refusal=msg("The input was refused, and no project was written:"))


def run(args: argparse.Namespace) -> int:
    from ...api.importing import import_project

    def show(line: Text) -> None:
        print(line.render(args.lang), flush=True)

    with progress_bar(args.lang) as progress:
        report = import_project(
            args.sources,
            args.output,
            mapping=args.mapping,
            settings=given_settings(args),
            crs=args.crs,
            encoding=args.encoding,
            bare_size=args.bare_size,
            layers=args.layer,
            dry_run=args.dry_run,
            lang=args.lang,
            progress=progress,
            show=None if args.json else show,
        )
    if args.json:
        print_json({"file": None if args.dry_run else str(args.output), **report.to_json(args.lang)})
    else:
        print()
        for line in report.lines():
            show(line)
        has_pipes = any(count.layer == "pipes" for count in report.counts)
        if not args.dry_run and has_pipes:
            show(msg("Imported into {path}. Check it with `gisgas check`.", path=str(args.output)))
        elif not args.dry_run:
            show(msg("Imported into {path}. Design its pipes with `gisgas layout`.", path=str(args.output)))
    return OK if report.ok else ERROR_FINDINGS
