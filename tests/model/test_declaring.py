"""Declaring an input layer is enough to add one. It is tried on a copy of the package."""

import shutil
import subprocess
import sys

from tests.drawing import ROOT

DECLARATION = """
LAYERS += (Layer("wells", "input", "Point", msg("Name"), (Field("depth_m", "real", msg("Rise"), above=0),)),)
"""
USE = """
import os, sys
from dataclasses import replace
from pathlib import Path

import pytest

import gisgas

sys.path.append(sys.argv[1])
from tests.drawing import layer, point
from tests.io.projects import columns, sql, street

assert gisgas.__file__.startswith(os.getcwd())

old = gisgas.read_results("format_1.gpkg")
assert old["wells"].empty
assert gisgas.calculate(gisgas.read_project("format_1.gpkg")).fingerprint == old.fingerprint

gisgas.new_project("empty.gpkg", "local")
assert columns("empty.gpkg", "wells") == ["fid", "name", "depth_m", "geom"]
assert sql("empty.gpkg", "SELECT 1 FROM layer_styles WHERE f_table_name = 'wells'")

path = street(Path(), wells=layer([point(5, 5, Depth_M="2,5")], 3857))
project = gisgas.read_project(path).with_settings({"gas.z": 0.9})
results = gisgas.calculate(project)
assert results["wells"]["depth_m"].tolist() == [2.5]
assert gisgas.calculate(replace(project, wells=None)).fingerprint != results.fingerprint
wrong = layer([point(5, 5, depth_m=-1)], 3857)
with pytest.raises(gisgas.InputError, match=r'.wells., feature .fid 1., "Rise" .depth_m.'):
    gisgas.calculate(gisgas.Project(project.pipes, project.stations, wells=wrong))

gisgas.import_project(path, "imported.gpkg")
assert gisgas.read_project("imported.gpkg").wells["depth_m"].tolist() == [2.5]

gisgas.write_results(results, "new.gpkg")
assert gisgas.read_results("new.gpkg")["wells"]["depth_m"].tolist() == [2.5]
sql("new.gpkg", "UPDATE wells SET depth_m = 3")
with pytest.raises(gisgas.InputError, match="edited after it was calculated"):
    gisgas.read_results("new.gpkg")
"""


def test_a_declared_layer_is_read_validated_imported_written_and_fingerprinted(tmp_path):
    shutil.copytree(ROOT / "gisgas", tmp_path / "gisgas")
    shutil.copy(ROOT / "tests" / "released" / "format_1.gpkg", tmp_path)
    with open(tmp_path / "gisgas" / "model" / "topics" / "network.py", "a", encoding="utf-8") as topic:
        topic.write(DECLARATION)
    done = subprocess.run([sys.executable, "-c", USE, ROOT], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
