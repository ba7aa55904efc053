"""The errors by which a scenario fails, for `gisgas scenarios` and for `sizing.scenarios` alike."""

import json

from ..hydraulics.cascade import Cascade
from ..hydraulics.case import Sizes
from ..hydraulics.limit_checks import check_limits
from ..hydraulics.picture_checks import check_pictures
from ..hydraulics.readings import read_segments
from ..hydraulics.state import State
from ..hydraulics.supply_checks import check_supply
from ..model.arrays import Json
from ..model.codes import SECTIONS
from ..model.findings import Findings
from ..model.results import Results
from .prepared import Prepared

_OF_THE_FLOW = [*(code.name for code in SECTIONS["Pressures and flows"]), "regulator_overloaded"]
_KEY = ["code", "layer", "feature"]


def failing_errors(scenario: Results, standing: Results) -> list[Json]:
    """Every error about supply, pressure or capacity, and any other that the project as it stands lacks."""
    found, before = (
        each["findings"].query("severity == 'error' and code != 'fails_in_scenario'").fillna({"feature": -1})
        for each in (scenario, standing)
    )
    is_old = found.set_index(_KEY).index.isin(before.set_index(_KEY).index)
    failing = found[found["code"].isin(_OF_THE_FLOW).to_numpy() | ~is_old]
    return [
        _described(code, data) for code, data in zip(failing["code"], failing["message_data"], strict=True)
    ]


def flow_errors(prepared: Prepared, sizes: Sizes, cascade: Cascade, state: State) -> list[Json]:
    """Those about supply and pressure alone, which take no whole calculation."""
    inputs, findings = prepared.inputs, Findings(prepared.inputs)
    check_supply(cascade, state, inputs, findings)
    if (state.pressure_kpa < cascade.required_kpa).any():
        check_limits(cascade, state, sizes, read_segments(cascade, state, sizes), inputs, findings)
    check_pictures(prepared.by_addresses, sizes, cascade, state, inputs, findings)
    findings.items = [finding for finding in findings.items if finding.severity == "error"]
    if not findings.items:
        return []
    errors = findings.to_frame()
    return [_described(code, data) for code, data in zip(errors["code"], errors["message_data"], strict=True)]


def _described(code: str, message_data: str) -> Json:
    return {"code": code, "message_data": json.loads(message_data)}
