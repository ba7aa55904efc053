"""What a layout says of the scenarios, meters and gauges that it could not carry over as they were."""

from ...model.answer import Answer
from ...model.arrays import Json
from ...model.text import msg


def describe_carried(summary: Json) -> Answer:
    """`summary` is that of the whole layout."""
    carried, lines = summary["carried"], []
    if names := carried["scenarios_left_out"]:
        text = msg(
            "Scenarios that are left out, since the design lacks what they change: {names}.", names=names
        )
        lines.append(text)
    if names := carried["scenarios_shortened"]:
        text = msg(
            "Scenarios that have lost some rows, since the design lacks what those change: {names}.",
            names=names,
        )
        lines.append(text)
    if names := carried["scenarios_on_regulators"]:
        text = msg(
            "Scenarios that now give each new regulator its demand, in place of the quarters: {names}. "
            "Do not lay one of them over another, since only the last one's demand would count.",
            names=names,
        )
        lines.append(text)
    if names := carried["scenarios_on_replaced"]:
        text = msg(
            "Scenarios that give a replaced pipe another size, material or roughness, and so override "
            "the new pipe's: {names}. Check those rows.",
            names=names,
        )
        lines.append(text)
    if count := carried["fits_left_out"]:
        text = msg(
            "Fits of meters that are left out, since the design lacks their address or consumer: {count}.",
            count=count,
        )
        lines.append(text)
    if count := carried["gauges_left_out"]:
        text = msg(
            "Gauges that are left out, since they were read without the new loads: {count}.", count=count
        )
        lines.append(text)
    if settings := carried["settings"]:
        pairs = [f"{key}={value or ''}" for key, value in settings.items()]
        lines.append(msg("Settings that had to change in the design: {settings}.", settings=pairs))
    return lines
