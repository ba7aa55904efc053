"""The plugin's ZIP, as the QGIS plugin repository would judge it."""

import ast
import configparser
import subprocess
import sys
import zipfile

import pytest

import gisgas
from scripts.build_plugin import build


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    return build(tmp_path_factory.mktemp("dist"))


@pytest.fixture(scope="module")
def top(archive):
    with zipfile.ZipFile(archive) as opened:
        opened.extractall(archive.parent / "unpacked")
    [folder] = (archive.parent / "unpacked").iterdir()
    return folder


def test_one_small_folder_holds_the_plugin_the_core_and_no_binaries(archive, top):
    assert archive.name == f"gisgas-{gisgas.__version__}.zip" and archive.stat().st_size < 25e6
    for name in ("LICENSE", "qgis_plugin/plugin.py", "model/text.py", "sample_gpkg/chunsky.gpkg"):
        assert (top / name).is_file(), name
    suffixes = {path.suffix for path in top.rglob("*.*") if "__pycache__" not in path.parts}
    assert suffixes <= {".py", ".txt", ".toml", ".csv", ".svg", ".gpkg", ".typed", ".md", ".xml"}


def test_the_metadata_covers_qgis_3_22_to_4(top):
    metadata = configparser.ConfigParser()
    metadata.read(top / "metadata.txt", encoding="utf-8")
    general = metadata["general"]
    assert (general["qgisMinimumVersion"], general["qgisMaximumVersion"]) == ("3.22", "4.99")
    assert (top / general["icon"]).is_file()


def test_the_same_sources_give_the_same_zip(archive, tmp_path):
    assert build(tmp_path).read_bytes() == archive.read_bytes()


def test_bandit_finds_nothing(top):
    command = [sys.executable, "-m", "bandit", "-q", "-r", top, "--exclude", top / "carried"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


def test_each_carried_library_has_its_licence(top):
    licences = {path.name.split("-")[1]: path for path in (top / "carried").glob("LICENSE-*")}
    libraries = {path.stem for path in (top / "carried").iterdir() if path not in licences.values()}
    assert set(licences) == libraries - {"__pycache__"} == {"ezdxf", "typing_extensions"}
    assert "MIT License" in licences["ezdxf"].read_text(encoding="utf-8")


BESIDE_OTHER_PLUGINS = """
import sys
from importlib.machinery import PathFinder
from importlib.util import find_spec

import gisgas
from gisgas.io.samples import sample_path
from gisgas.model.carried import carried_libraries

with carried_libraries():
    assert "carried" not in find_spec("ezdxf").origin, "an installed copy comes first"

def uninstalled(name, path=None, target=None, find=PathFinder.find_spec):
    if name in ("ezdxf", "typing_extensions"):
        path = [folder for folder in sys.path if "-packages" not in folder]
    return find(name, path, target)

PathFinder.find_spec = uninstalled
sys.modules.pop("typing_extensions", None)
results, path = gisgas.calculate(gisgas.read_project(sample_path("village"))), list(sys.path)
for name in ("first.dxf", "second.dxf"):
    gisgas.write_dxf(results, name)
    assert sys.path == path and not find_spec("ezdxf") and not find_spec("typing_extensions")
"""


def test_the_carried_ezdxf_serves_where_none_is_installed_and_is_not_left_to_other_plugins(top):
    command = [sys.executable, "-c", BESIDE_OTHER_PLUGINS]
    done = subprocess.run(command, cwd=top.parent, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    for name in ("first.dxf", "second.dxf"):
        assert "GAS_PIPES_LOW" in (top.parent / name).read_text(encoding="utf-8")


def test_the_plugin_uses_nothing_that_only_qt_5_has(top):
    for path in (top / "qgis_plugin").rglob("*.py"):
        source = path.read_text(encoding="utf-8")
        assert "PyQt5" not in source and "exec_(" not in source, path
        tree = ast.parse(source)
        owners = {id(node.value) for node in ast.walk(tree) if isinstance(node, ast.Attribute)}
        owners |= {id(node.func) for node in ast.walk(tree) if isinstance(node, ast.Call)}  # an enum's class
        for node in ast.walk(tree):
            if isinstance(node, ast.Attribute) and getattr(node.value, "id", "") == "Qt":
                assert id(node) in owners, f"{path}:{node.lineno}: Qt.{node.attr} is not a scoped enum"


def test_what_runs_before_the_version_check_parses_on_python_3_8(top):
    for name in ("__init__.py", "qgis_plugin/__init__.py", "qgis_plugin/old_python.py"):
        assert ast.parse((top / name).read_text(encoding="utf-8"), feature_version=(3, 8)).body
