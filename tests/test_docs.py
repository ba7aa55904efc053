"""The manual stays true to the code."""

import re
import shutil

import pytest

from gisgas.model.codes import CODES
from gisgas.model.import_warnings import LASTING_CODES
from scripts.write_reference import FINDINGS, TARGET, findings, reference
from tests.drawing import CHUNSKY, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_reference_is_that_of_the_schema():
    assert TARGET.read_text(encoding="utf-8") == reference(), "run `make reference`"
    assert FINDINGS.read_text(encoding="utf-8") == findings(), "run `make reference`"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_to_a_file(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert not [target for target in targets if not (page.parent / target).exists()]


def test_the_codes_that_are_declared_are_those_that_are_reported():
    reported = set(LASTING_CODES)
    for path in (ROOT / "gisgas").rglob("*.py"):
        source = path.read_text(encoding="utf-8")
        reported |= set(re.findall(r'(?:findings\.add(?:_each)?\(|\bfindings,)\s*"(\w+)",', source))
        reported |= set(re.findall(r'partial\(report, findings, "(\w+)"', source))
    assert reported == set(CODES)


def test_the_python_examples_run(tmp_path, monkeypatch, capsys):
    shutil.copy(CHUNSKY, tmp_path / "town.gpkg")
    monkeypatch.chdir(tmp_path)
    for example in re.findall(
        r"```python\n(.*?)```", (ROOT / "docs" / "scripting.md").read_text(encoding="utf-8"), re.S
    ):
        exec(example, {})
    printed = capsys.readouterr().out
    assert "9143." in printed and "calc_size" in printed
