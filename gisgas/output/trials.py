"""The answer of a trial: whether it holds, what was changed, and who is better or worse off."""

from collections.abc import Sequence
from typing import Any

from ..model.answer import Answer, Listing, titled
from ..model.errors import place, places
from ..model.registry import LAYERS, SETTINGS
from ..model.terms import SEVERITIES, TIERS
from ..model.text import Text, msg
from ..model.topics.operations import ISOLATION_STATES
from ..model.units import KPA, M3H
from .basis import setting_pairs
from .scenarios import describe_failure
from .study_rows import Blocks, Summary
from .summary import describe_chosen

STATES = {
    "cut_off": msg("no gas"),
    "partly_off": ISOLATION_STATES["partly_off"],
    "short": ISOLATION_STATES["short"],
    "closed": msg("out of service"),
    "holds": msg("in order"),
}
"""The worst first."""
_NOTICEABLE_M3H = 0.05


def describe_trial(summary: Summary) -> Answer:
    """Its `findings` are None until the whole check is done."""
    after, findings = summary["after"], summary["findings"]
    answer: Blocks = [*_verdict(after, findings or []), *_pressures(summary)]
    answer += [*_changes(summary["changes"]), *_findings(findings)]
    answer += [*_affected(summary["affected"]), *_stations(summary["stations"])]
    if summary["changes"] and summary["scenario"]:
        answer.append(msg('"Before" is the scenario "{name}".', name=summary["scenario"]))
    if settings := summary["run_settings"]:
        answer.append(
            msg("Settings taken from the stored run: {settings}.", settings=setting_pairs(settings))
        )
    if after["is_outdated"]:
        answer.append(msg("The calibration is older than the layers. Calibrate again."))
    if after["chosen_m"] > summary["before"]["chosen_m"] + 1e-6:
        answer.append(msg("A size was cleared, so gisgas chose one."))
    return [*answer, describe_chosen(summary["chosen"])] if summary["chosen"]["pipes"] else answer


def _verdict(row: Summary, findings: Sequence[Summary]) -> list[Text]:
    """Whether a trial holds, and if not, why."""
    errors = [finding["message"] for finding in findings if finding["severity"] == "error"]
    if row["holds"] and not errors:
        return [msg("It holds: every load gets its gas and its pressure.")]
    reasons = []
    if row["unserved_m3h"]:
        reasons.append(msg("Load cut off: {flow:.1f} m³/h.", flow=row["unserved_m3h"]))
    if row["short_m3h"]:
        reasons.append(msg("Short of pressure: {flow:.1f} m³/h.", flow=row["short_m3h"]))
    if row["limit"]["limit"] != "none":
        reasons.append(msg("A limit is broken: {limit}.", limit=describe_failure(row["limit"])))
    elif row["first_error"] and not reasons:
        reasons.append(Text.from_data(row["first_error"]["message_data"]))
    first, *others = reasons or errors[:1]
    return [msg("It fails. {reason}", reason=first), *others]


def _findings(findings: Sequence[Summary] | None) -> Blocks:
    if findings is None:
        return [msg("Checking velocities, ratings and the rest…")]
    rows = [(finding["message"], SEVERITIES[finding["severity"]]) for finding in findings]
    header = [msg("Message"), msg("Severity")]
    return [Listing(msg("New findings"), header, rows, ["", ""])] if rows else []


def _pressures(summary: Summary) -> Blocks:
    header = [msg("Pressure tier"), titled(msg("Before"), KPA), titled(msg("After"), KPA)]
    rows = [
        (label, summary["before"][f"{tier}_min_kpa"], summary["after"][f"{tier}_min_kpa"])
        for tier, label in TIERS.items()
    ]
    rows = [row for row in rows if row[1:] != (None, None)]
    return [Listing(msg("Lowest pressure"), header, rows, ["", ".3f", ".3f"])] if rows else []


def describe_changes(changes: Sequence[Summary]) -> list[tuple[Any, ...]]:
    """Each change as its feature, its field, and the values before and after."""
    rows = []
    for change in changes:
        layer, name = change["layer"], change["field"]
        field = LAYERS[layer].field(name) if layer else SETTINGS[name]
        where = (
            place(layer, change["feature"], change["name"], with_fid=change["is_shared"])
            if layer
            else msg("Settings")
        )
        label = titled(field.label, field.unit) if field.unit.template else field.label
        words: dict[Any, Text] = (
            {**field.choices, True: msg("yes"), False: msg("no")} if field.kind != "real" else {}
        )
        rows.append((where, label, *(words.get(change[key], change[key]) for key in ("before", "after"))))
    return rows


def _changes(changes: list[tuple[Any, ...]]) -> Blocks:
    header = [msg("Where"), msg("Field"), msg("Before"), msg("After")]
    return [Listing(msg("Changes"), header, changes, [""] * 4)] if changes else []


def _affected(affected: list[Summary]) -> Blocks:
    """Those whose state has changed come first, and among them the worst off."""

    def urgency(row: Summary) -> tuple[bool, int]:
        state = row["after"]["state"]
        return state == row["before"]["state"], list(STATES).index(state)

    listed = sorted(affected, key=urgency)
    rows = [
        (who, STATES[row["after"]["state"]], STATES[row["before"]["state"]], row["after"].get("demand_m3h"))
        for who, row in zip(_places(listed), listed, strict=True)
    ]
    header = [msg("Who"), msg("After"), msg("Before"), titled(msg("Demand"), M3H)]
    return [Listing(msg("Affected"), header, rows, ["", "", "", ".1f"])] if rows else []


def _stations(stations: list[Summary]) -> Blocks:
    flows = [(row["before"]["flow_m3h"], row["after"]["flow_m3h"]) for row in stations]
    rows = [
        (who, before, after)
        for who, (before, after) in zip(_places(stations), flows, strict=True)
        if abs(after - before) >= _NOTICEABLE_M3H
    ]
    header = [msg("Station"), titled(msg("Before"), M3H), titled(msg("After"), M3H)]
    return [Listing(msg("Flows of the stations"), header, rows, ["", ".1f", ".1f"])] if rows else []


def _places(rows: list[Summary]) -> list[Text]:
    return places((row["layer"], row["feature"], row["name"]) for row in rows)
