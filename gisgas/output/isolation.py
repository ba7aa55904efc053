"""The answer of `isolate`, for the terminal and for QGIS."""

from ..model.answer import Answer, Listing, titled
from ..model.errors import place
from ..model.terms import TIERS
from ..model.text import Text, msg
from ..model.topics.operations import ISOLATION_STATES
from ..model.units import KPA, M3H
from .study_rows import GAP, Blocks, Summary, describe_limit, listing, named_rows


def describe_isolation(summary: Summary) -> Answer:
    answer: Blocks = [_headline(summary)]
    if summary["has_gas"]:
        answer += [
            msg(
                "Gas to vent: {vent:.1f} m³, of which {blowdown:.1f} m³ leave under their own pressure.",
                vent=summary["vent_m3"],
                blowdown=summary["blowdown_m3"],
            ),
            msg("Load cut off: {flow:.1f} m³/h.", flow=summary["unserved_m3h"]),
        ]
    if summary["already_unserved_m3h"]:
        answer.append(msg("Already without gas: {flow:.1f} m³/h.", flow=summary["already_unserved_m3h"]))
    if summary["emergency"]:
        answer.append(msg("Loads are cut to their emergency share."))
    answer += describe_closing(summary)

    hit = affected_by_isolation(summary)
    rows = [
        (who, ISOLATION_STATES[row["state"]], row["unserved_m3h"] or None)
        for who, row in zip(named_rows(hit), hit, strict=True)
    ]
    header = [msg("Who"), msg("State"), titled(msg("Cut off"), M3H)]
    answer += listing(msg("Affected"), header, rows, ["", "", ".1f"])

    header = [msg("Pressure tier"), titled(msg("Before"), KPA), titled(msg("After"), KPA)]
    tiers = [(TIERS[t["tier"]], t["before_kpa"], t["after_kpa"]) for t in summary["tiers"]]
    answer.append(Listing(msg("Lowest pressure left"), header, tiers, ["", ".3f", ".3f"]))
    if summary["limit"]["limit"] != "none":
        answer += [GAP, msg("A limit is broken: {limit}.", limit=describe_limit(summary["limit"]))]
    return answer


def _headline(summary: Summary) -> Text:
    """What is isolated. Where that is not the whole pipe, nobody must cut into the rest of it."""
    pipe = place("pipes", summary["pipe_fid"], summary["pipe_name"])
    if not summary["has_gas"]:
        text = msg("{pipe}: it has no gas already, so there is nothing to close.", pipe=pipe)
    else:
        text = msg(
            "{pipe}: {length:.0f} m of pipe are isolated with it.", pipe=pipe, length=summary["length_m"]
        )
    if not summary["unvented_m"]:
        return text
    return msg(
        "{headline} That holds only for a part of this pipe: another {length:.1f} m of it STILL HOLD GAS.",
        headline=text,
        length=summary["unvented_m"],
    )


def affected_by_isolation(summary: Summary) -> list[Summary]:
    """The stations, consumers and quarters that lose gas or pressure, the worst first."""
    quarters = [{**row, "layer": "quarters"} for row in summary["quarters"]]
    hit = [row for row in [*summary["stations"], *summary["consumers"], *quarters] if row["state"] != "shut"]
    states = list(ISOLATION_STATES)
    return sorted(hit, key=lambda row: (states.index(row["state"]), -(row["unserved_m3h"] or 0)))


def closing_steps(summary: Summary) -> list[Summary]:
    """The valves that stop the gas, then those that keep it in the pipes beyond, then the stations."""
    valves = sorted(summary["valves"], key=lambda row: row["state"] != "close")
    return [*valves, *(row for row in summary["stations"] if row["state"] == "shut")]


def describe_closing(summary: Summary) -> Blocks:
    """The stuck valves of an isolation, and then the valves to close and the stations to shut."""
    blocks: Blocks = [_stuck(row) for row in summary["stuck"]]
    rows = closing_steps(summary)
    steps = [(who, ISOLATION_STATES[row["state"]]) for who, row in zip(named_rows(rows), rows, strict=True)]
    if steps:  # never shortened: one valve left open lets the gas in
        blocks.append(Listing(msg("To close"), [msg("Where"), msg("What to do")], steps, ["", ""]))
    return blocks


def _stuck(row: Summary) -> Text:
    valve = place("valves", row["feature"], row["name"])
    if row["in_section"]:
        return msg("{valve}: it will not close, so the section runs on past it.", valve=valve)
    return msg("{valve}: it will not close, but this section does not need it.", valve=valve)
