"""Every command is run with `--json`, and the keys that it prints are listed by their paths."""

import json
import shutil
from contextlib import chdir, redirect_stdout
from io import StringIO
from pathlib import Path

from gisgas.cli.main import main

COMMANDS = {
    "new": "new empty.gpkg --crs EPSG:32637",
    "add": "add empty.gpkg gauges",
    "demo": "demo demo",
    "import": "import town.gpkg -o imported.gpkg --layer pipes",
    "run": "run town.gpkg --resize --set sizing.method=gradient",
    "accept": "accept town.gpkg -o accepted.gpkg",
    "check": "check town.gpkg",
    "refusal": "run town.gpkg --set gas.z=9",
    "compare with a setting": "compare town.gpkg --set limits.low_drop_pa=600",
    "plan": "plan town.gpkg",
    "plan a scheme": "plan town.gpkg --scheme one-stage -o one_stage.gpkg",
    "compare two projects": "compare town.gpkg one_stage.gpkg",
    "capacity": "capacity town.gpkg",
    "outages": "outages town.gpkg",
    "connect": "connect town.gpkg --at 541480,6214200 --flow 300 --tier low",
    "isolate": "isolate town.gpkg --pipe 126",
    "sheets": "sheets town.gpkg -o sheets --scale 30000 --set sheets.details=false",
    "export": "export town.gpkg -o plan.dxf --scale 30000",
    "report": "report town.gpkg -o note.xlsx",
    "demo in service": "demo . --service",
    "scenarios": "scenarios chunsky_in_service.gpkg",
    "meters": "meters chunsky_in_service.gpkg made_up_readings.csv --weather made_up_weather.csv",
    "calibrate": "calibrate chunsky_in_service.gpkg --suggest 2",
    "leak": "leak chunsky_in_service.gpkg --at 541480,6214200 --hole-mm 20 --minutes 45",
    "demo of a layout": "demo . --layout",
    "layout": "layout new_town_input.gpkg -o design.gpkg --scheme one-stage",
}


def printed_keys(folder):
    """For each of `COMMANDS` in turn, the paths of its keys: `findings.items[].code`."""
    shutil.copy(Path(__file__).parent / "format_1.gpkg", folder / "town.gpkg")
    keys = {}
    with chdir(folder):
        for name, command in COMMANDS.items():
            with redirect_stdout(StringIO()) as printed:
                main([*command.split(), "--json"])
            keys[name] = set(_paths(json.loads(printed.getvalue())))
    return keys


def _paths(value, path=""):
    if isinstance(value, list):
        for item in value:
            yield from _paths(item, f"{path}[]")
    elif isinstance(value, dict):
        for key, item in value.items():
            inner = f"{path}.{key}" if path else key
            yield inner
            yield from _paths(item, inner)
