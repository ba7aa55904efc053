"""The answer of a calibration, for the terminal, QGIS and the note."""

from collections.abc import Mapping
from typing import Any

from ..model.answer import Answer, Listing, for_terminal, name_cells, titled
from ..model.errors import place
from ..model.registry import LAYERS, SETTINGS
from ..model.terms import TIERS
from ..model.text import Text, msg
from ..model.units import KPA, M3H, PERCENT

Summary = Mapping[str, Any]
Blocks = list[Text | Listing]
_PROBABLY_PCT = 70.0
_GAP = Text("")


def describe_calibration(summary: Summary) -> Answer:
    if not summary["readings"]:
        return [msg("There are no gauges yet, so nothing was fitted."), *_suggested(summary)]
    return [
        _verdict(summary),
        *cautions(summary),
        *_misfits(summary),
        *_suspects(summary),
        _gauges(summary),
        *_factors(summary),
        *_suggested(summary),
        _GAP,
        *_scenario(summary),
    ]


def cautions(summary: Summary) -> list[Text]:
    """What must stand right under the first line: that the readings may be from another state."""
    return [
        msg(
            "The readings may not be from {state}: to meet them, a demand of {before_m3h:.0f} m³/h became "
            "{after_m3h:.0f}. If they are not, do not use calibrated for design. Make a scenario with that "
            "hour's demand.outdoor_c and demand.factor, name it in the gauges' field scenario, "
            "and calibrate again.",
            state=_state(row["scenario"]),
            before_m3h=row["before_m3h"],
            after_m3h=row["after_m3h"],
        )
        for row in summary["other_state"]
    ]


def _state(scenario: str) -> Text:
    return msg('the state of the scenario "{name}"', name=scenario) if scenario else msg("the design peak")


def explanations(summary: Summary) -> list[Text]:
    """For each suspect a sentence or two: what may be wrong, and what the gauges cannot tell it from."""
    texts, suspects = [], summary["suspects"]
    for suspect in suspects:
        is_likely = (suspect["probability_pct"] or 0) >= _PROBABLY_PCT
        text = _accusation(suspect, msg("probably") if is_likely else msg("possibly"))
        rivals = [each for each in suspects if each["fault"] == suspect["fault"] and each is not suspect]
        if rivals and not is_likely:
            rival = msg("The gauges cannot rule out suspect {rank} instead.", rank=rivals[0]["rank"])
            if suspect["alike"]:
                ranks = [each["rank"] for each in rivals if each["alike"]]
                rival = msg("The gauges cannot tell it apart from suspect {ranks}.", ranks=ranks)
            text = Text("{first} {second}", {"first": text, "second": rival})
        texts.append(text)
    return texts


def gauge_name(name: str, fid: int) -> str:
    return name or f"#{fid}"


def _accusation(suspect: Summary, likely: Text) -> Text:
    values = {"name": gauge_name(suspect["name"], suspect["feature"]), "likely": likely}
    if suspect["cause"] == "valve_shut":
        return msg("Valve {name} is {likely} shut.", **values)
    if suspect["cause"] == "valve_open":
        return msg("Valve {name} is marked closed, but is {likely} open.", **values)
    if suspect["cause"] == "station_out":
        return msg("Station {name} is {likely} out: it passes no gas.", **values)
    values |= {"stated": suspect["stated"], "fitted": suspect["fitted"]}
    if suspect["cause"] == "set_point":
        return msg("Station {name} is {likely} set to {fitted:.4g} kPa, not {stated:.4g}.", **values)
    if suspect["cause"] == "gauge":
        return msg(
            "Gauge {name} is {likely} wrong: it reads {stated:.4g}, and the others imply {fitted:.4g}.",
            **values,
        )
    if suspect["fitted"] < suspect["stated"]:
        return msg(
            "Pipe {name} is {likely} blocked or narrower than stated: "
            "it acts as a bore of {fitted:.0f} mm, not {stated:.0f}.",
            **values,
        )
    return msg(
        "Pipe {name} is {likely} wider than stated: it acts as a bore of {fitted:.0f} mm, not {stated:.0f}.",
        **values,
    )


def _verdict(summary: Summary) -> Text:
    if summary["changes_tier"]:
        return msg(
            "The gauges point to a set point in another pressure tier, which the calibration cannot take. "
            "Do not rely on it: check that station first."
        )
    lone = [gauge_name(row["name"], row["gauge_fid"]) for row in summary["unchecked"]]
    has_fault = any(suspect["accepted"] for suspect in summary["suspects"])
    if lone and (summary["readings"] == 1 or not has_fault):
        return msg(
            "Gauge {names} alone drives the fit, and no other reading bears it out. "
            "Do not rely on this calibration until you have checked that gauge, or added one near it.",
            names=lone,
        )
    if not summary["explained"]:
        return msg(
            "The gauges disagree with the model, and no cause that was tried explains it all. Do not rely on "
            "this calibration: check the gauges' places and errors, and the scenario that they were read in."
        )
    if has_fault:
        return msg("The model meets the gauges only with a fault. Check the suspects on site.")
    if summary["suspects"]:
        return msg(
            "These gauges cannot tell whether there is a fault. The calibration does without one, "
            "but a suspect would explain them better. Check it on site, or add a gauge near it."
        )
    return msg(
        "The model meets the gauges with fitted loads and friction. They give no ground to suspect a fault, "
        "though one far from every gauge would go unnoticed."
    )


def _misfits(summary: Summary) -> list[Text]:
    """The left-out misfit is given only where the readings check each other."""
    misfit = summary["misfit"]
    fitted = msg(
        "Readings: {count}. Their mean misfit, in standard errors, was {before:.1f} and is now {after:.1f}.",
        count=summary["readings"],
        before=misfit["before"],
        after=misfit["after"],
    )
    left_out = msg(
        "Left out of the fit in turn, they are missed by {times:.1f} times the expected error. "
        "About 1 or less is good.",
        times=misfit["left_out"],
    )
    return [fitted] if summary["readings"] == 1 or summary["unchecked"] else [fitted, left_out]


def _suspects(summary: Summary) -> Blocks:
    suspects = summary["suspects"]
    if not suspects:
        return []
    rows = [
        (row["rank"], row["fault"], row["probability_pct"] and min(row["probability_pct"], 99.0), why)
        for row, why in zip(suspects, explanations(summary), strict=True)
    ]
    header = [msg("Rank"), msg("Fault"), titled(msg("Probability"), PERCENT), msg("Explanation")]
    places = [("suspects", row["rank"]) for row in suspects]
    blocks: Blocks = [Listing(LAYERS["suspects"].label, header, rows, ["d", "d", ".0f", ""], features=places)]
    if doubtful := [
        row["rank"] for row in suspects if row["accepted"] and row["probability_pct"] < _PROBABLY_PCT
    ]:
        text = msg(
            "These gauges cannot tell the cause for certain. The calibration takes the likeliest, {ranks}. "
            "A gauge between the suspects would decide.",
            ranks=doubtful,
        )
        blocks.append(text)
    return blocks


def _gauges(summary: Summary) -> Listing:
    columns = ("measured", "before", "calculated", "left_out", "misfit")
    names = name_cells(("gauges", row["gauge_fid"], row["name"]) for row in summary["gauges"])
    rows = [
        (
            name,
            M3H if row["reads"] == "flow" else KPA,
            *(row[column] for column in columns),
        )
        for name, row in zip(names, summary["gauges"], strict=True)
    ]
    layer = LAYERS["gauge_fit"]
    header = [msg("Gauge"), msg("Unit"), *(layer.field(column).label for column in columns)]
    title = layer.label
    if len(rows) < summary["readings"]:
        title = msg("Measured against calculated: the {count} that fit worst", count=len(rows))
    return Listing(title, header, rows, ["", "", ".3f", ".3f", ".3f", ".3f", "+.1f"])


def _factors(summary: Summary) -> Blocks:
    layer, loads = LAYERS["fitted_factors"], summary["loads"]
    columns = [layer.field(name) for name in ("factor", "error_pct", "prior_pct")]
    rows = [
        (SETTINGS[row["field"]].label, *(row[each.name] for each in columns)) for row in summary["factors"]
    ]
    header = [Text(""), columns[0].label, *(titled(each.label, PERCENT) for each in columns[1:])]
    blocks: Blocks = [Listing(layer.label, header, rows, ["", ".3f", ".0f", ".0f"])] if rows else []
    if loads["count"]:
        figures = dict(summary["demand"])
        name = figures.pop("scenario")
        demand = msg(
            "The whole demand was {before_m3h:.1f} m³/h, and is now {after_m3h:.1f} ± {error_m3h:.1f}.",
            **figures,
        )
        if name:
            demand = msg(
                'In the scenario "{name}" the whole demand was {before_m3h:.1f} m³/h, '
                "and is now {after_m3h:.1f} ± {error_m3h:.1f}.",
                name=name,
                **figures,
            )
        spread = msg("Single loads take further factors from {least:.2f} to {most:.2f}.", **loads)
        blocks += [_GAP, demand, spread]
    if loads["unseen"]:
        blocks.append(msg("Of {count} loads, the gauges say next to nothing about {unseen}.", **loads))
    return blocks


def _suggested(summary: Summary) -> Blocks:
    layer = LAYERS["suggested_gauges"]
    figures = [layer.field("doubt_kpa"), layer.field("remaining_pct")]
    header = [msg("Rank"), msg("Pipe"), msg("Pressure tier"), Text("X"), Text("Y")]
    header += [titled(each.label, each.unit) for each in figures]
    pipes = name_cells(("pipes", row["pipe_fid"], row["name"]) for row in summary["suggested"])
    rows = [
        (
            row["rank"],
            pipe,
            TIERS[row["tier"]],
            *(row[key] for key in ("x", "y", "doubt_kpa", "remaining_pct")),
        )
        for pipe, row in zip(pipes, summary["suggested"], strict=True)
    ]
    specs = ["d", "", "", ".9g", ".9g", ".3f", ".0f"]
    places = [(layer.name, row["rank"]) for row in summary["suggested"]]
    return [Listing(layer.label, header, rows, specs, features=places)] if rows else []


def _scenario(summary: Summary) -> Blocks:
    if summary["keeps_earlier"]:
        return [msg("This result is not stored. The scenario calibrated is still the earlier one.")]
    if not summary["scenario"]:
        return [msg("This result is not stored, so there is no scenario calibrated.")]
    blocks: Blocks = [msg("The result is the scenario calibrated. Your inputs stay as they are.")]
    if summary["unfitted"]:
        names = [
            place(row["layer"], row["feature"]) if row["layer"] else row["field"]
            for row in summary["unfitted"]
        ]
        text = msg(
            "These factors were not fitted, since the gauges' scenarios or your settings set them: {names}.",
            names=names,
        )
        blocks.append(text)
    if summary["clashing"]:
        text = msg(
            "These scenarios set some of the same values: {names}. "
            "Combined with calibrated, the later one's value replaces the other.",
            names=summary["clashing"],
        )
        blocks.append(text)
    if summary["has_chosen_sizes"]:
        text = msg(
            "It holds only with the sizes that gisgas chose, and a new run chooses again. "
            "Enter the real sizes, or keep these with `gisgas accept`."
        )
        plain = msg(
            "It holds only with the sizes that gisgas chose, and a new run chooses again. "
            "Enter the real sizes, or accept the chosen ones."
        )
        blocks.append(for_terminal(text, elsewhere=plain))
    return blocks
