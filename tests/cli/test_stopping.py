"""A command that is stopped or refused leaves every file as it was, and no new one."""

import shutil
from contextlib import contextmanager
from importlib import import_module

import pytest

from gisgas.cli.main import main
from gisgas.io.copying import undone_on_failure
from gisgas.io.samples import sample_path
from gisgas.model.progress import Cancelled
from tests.io.projects import calculated_street, sql

_WITH_A_BAR = ("studies", *(f"commands.{n}" for n in ("compare", "plan", "import_", "run", "export")))


def files_in(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.fixture
def interrupt_at_the_end(monkeypatch):
    """Ctrl+C, at the last step that reports its progress."""

    @contextmanager
    def bar(lang):
        def progress(share, step):
            if share > 0.9999:
                raise KeyboardInterrupt

        yield progress

    for name in _WITH_A_BAR:
        monkeypatch.setattr(import_module(f"gisgas.cli.{name}"), "progress_bar", bar)


@pytest.mark.parametrize(
    "command",
    [
        "capacity street.gpkg -o new/deep/copy.gpkg",
        "compare street.gpkg --set gas.z=0.9 -o new/copy.gpkg",
        "plan village.gpkg -o copy.gpkg",
        "import street.gpkg -o new/town.gpkg",
        "export street.gpkg -o new/plan.dxf",
    ],
)
def test_an_interrupted_command_leaves_nothing(tmp_path, monkeypatch, interrupt_at_the_end, command):
    calculated_street(tmp_path).rename(tmp_path / "street.gpkg")
    shutil.copy(sample_path("village"), tmp_path / "village.gpkg")
    monkeypatch.chdir(tmp_path)
    before = files_in(tmp_path)
    assert main(command.split()) == 130
    assert files_in(tmp_path) == before


def test_an_interrupted_study_leaves_an_earlier_copy_as_it_was(tmp_path, request):
    command = ["capacity", str(calculated_street(tmp_path)), "-o", str(tmp_path / "copy.gpkg")]
    assert main(command) == 0
    before = files_in(tmp_path)
    request.getfixturevalue("interrupt_at_the_end")
    assert main(command) == 130
    assert files_in(tmp_path) == before


def test_a_refused_example_leaves_nothing(tmp_path):
    assert main(["demo", str(tmp_path / "new"), "--service", "--set", "gas.z=much"]) == 2
    assert not files_in(tmp_path)


def test_a_refused_copy_leaves_no_chart(tmp_path, capsys):
    assert main(["demo", str(tmp_path), "--service"]) in (0, 1)
    (tmp_path / "taken.gpkg").write_text("mine")
    before = files_in(tmp_path)
    outputs = ["-o", str(tmp_path / "taken.gpkg"), "--chart", str(tmp_path / "chart.pdf")]
    assert main(["calibrate", str(tmp_path / "chunsky_in_service.gpkg"), *outputs]) == 2
    assert "taken.gpkg" in capsys.readouterr().err
    assert files_in(tmp_path) == before


def test_a_file_written_table_by_table_is_put_back(tmp_path):
    path = calculated_street(tmp_path)
    before = sql(path, "SELECT * FROM nodes")
    with pytest.raises(Cancelled), undone_on_failure(path):
        sql(path, "DROP TABLE nodes")
        raise Cancelled
    assert before and sql(path, "SELECT * FROM nodes") == before
