"""The note's sections on the layout and on the network in service: the studies stored with the run."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

from ...model.answer import Answer
from ...model.results import Results
from ...model.text import Text, msg
from ..basis import describe_scenario, setting_pairs
from ..calibration import describe_calibration
from ..layout.extension import describe_extension
from ..leaks import describe_leak
from ..scenarios import describe_scenarios
from .answers import answer_blocks
from .document import Block, Section


class _Study(NamedTuple):
    title: Text
    command: str
    describe: Callable[[Mapping[str, Any]], Answer]


_STUDIES = {
    "layout": _Study(
        msg("Layout of the new network"), "layout", partial(describe_extension, most_replaced=None)
    ),
    "scenarios": _Study(msg("Scenarios"), "scenarios", describe_scenarios),
    "calibration": _Study(msg("Calibration to gauges"), "calibrate", describe_calibration),
    "leak": _Study(msg("Leak"), "leak", describe_leak),
}


def service_sections(results: Results) -> list[Section]:
    return [
        Section(study.title, _blocks(name, results))
        for name, study in _STUDIES.items()
        if name in results.studies
    ]


def _blocks(name: str, results: Results) -> list[Block]:
    summary = results.studies[name]
    if summary is None:
        text = msg(
            "The scenarios or the gauges were edited after this study, so it is left out. "
            "Repeat `gisgas {command}`.",
            command=_STUDIES[name].command,
        )
        return [text]
    basis = _basis(summary["basis"], results) if "basis" in summary else []
    return [*basis, *answer_blocks(_STUDIES[name].describe(summary))]


def _basis(basis: Mapping[str, Any], results: Results) -> list[Block]:
    blocks: list[Block] = [*describe_scenario(basis)]
    if results.scenario and not basis["scenario"]:
        blocks.append(msg("This section is about the project as it stands."))
    if basis["study_settings"]:
        blocks.append(
            msg("For this answer only: {settings}.", settings=setting_pairs(basis["study_settings"]))
        )
    return blocks
