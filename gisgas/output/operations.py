"""The answers of the operations studies, for the terminal and for QGIS."""

from collections.abc import Mapping, Sequence
from typing import Any

from ..model.answer import Answer, Feature, Listing, for_terminal, name_cells, titled
from ..model.errors import KINDS, place
from ..model.registry import LAYERS
from ..model.terms import MATERIALS, TIERS
from ..model.text import Text, msg
from ..model.topics.operations import ISOLATION_STATES, LIMITS, PICTURES
from ..model.units import KPA, M3H, MM, M

Summary = Mapping[str, Any]
Blocks = list[Text | Listing]
_SHOWN = 15
_GAP = Text("")


def describe_errors(count: int, *, are_stored: bool) -> Answer:
    text = msg("The project has errors as it stands: {count}. They are in the findings layer.", count=count)
    if not are_stored:
        text = msg("With the settings of this study, the project has errors: {count}.", count=count)
    return [_GAP, text] if count else []


def describe_capacity(summary: Summary) -> Answer:
    header = [msg("Pressure tier"), msg("Nodes"), msg("With none"), msg("Least"), msg("Median"), msg("Most")]
    tiers = [
        (TIERS[t["tier"]], t["nodes"], t["without_spare"], t["least_m3h"], t["median_m3h"], t["most_m3h"])
        for t in summary["tiers"]
    ]
    limits = [
        (
            _in_picture(LIMITS[row["limit"]], row["picture"], summary),
            _where(row) if row["layer"] else msg("at the new load"),
            row["nodes"],
        )
        for row in summary["limits"]
    ]
    return [
        msg("Each node's figure holds for new load at that node alone."),
        *_both_ways(summary),
        Listing(titled(msg("Spare capacity"), M3H), header, tiers, ["", "d", "d", ".1f", ".1f", ".1f"]),
        *_listing(
            msg("The limits that bind most often"),
            [msg("Limit"), msg("Where"), msg("Nodes")],
            limits,
            ["", "", "d"],
            [_limit_place(row) for row in summary["limits"]],
        ),
    ]


def describe_outages(summary: Summary) -> Answer:
    answer: Blocks = [
        msg(
            "Taken out in turn, at an emergency load of {flow:.1f} m³/h. "
            "Segments: {segments}, stations: {stations}.",
            flow=summary["load_m3h"],
            segments=summary["segment_count"],
            stations=summary["station_count"],
        ),
        msg(
            "Outages that cut off load: {cutting}. Outages that break a limit: {breaking}.",
            cutting=summary["cutting_off"],
            breaking=summary["breaking_a_limit"],
        ),
        *_both_ways(summary),
    ]
    if summary["intact_limit"] != "none":
        limit = _in_picture(LIMITS[summary["intact_limit"]], summary["intact_picture"], summary)
        answer.append(msg("A limit is broken at this load with nothing out: {limit}.", limit=limit))
    header = [
        Text("#"),
        msg("Out of service"),
        msg("Segment"),
        titled(msg("Cut off"), M3H),
        titled(msg("Short of pressure"), M3H),
        titled(msg("Lowest in its tier"), KPA),
        msg("Limit broken"),
    ]
    rows = [
        (
            *(r["rank"], who, r["segment"], r["unserved_m3h"], r["short_m3h"], r["tier_min_kpa"]),
            None if r["limit"] == "none" else _in_picture(LIMITS[r["limit"]], r["picture"], summary),
        )
        for who, r in zip(named_rows(summary["ranked"]), summary["ranked"], strict=True)
    ]
    specs = ["d", "", "d", ".1f", ".1f", ".3f", ""]
    segments = [None if row["segment"] is None else ("outages", row["segment"]) for row in summary["ranked"]]
    return answer + _listing(msg("The worst outages"), header, rows, specs, segments)


def describe_connection(summary: Summary) -> Answer:
    asked = {
        "flow": summary["flow_m3h"],
        "pipe": place("pipes", summary["pipe_fid"], summary["pipe_name"]),
        "tier": TIERS[summary["tier"]],
    }
    if summary["fits"]:
        answer: Blocks = [msg("Yes: {flow} m³/h can be connected to {pipe} ({tier}).", **asked)]
    else:
        answer = [msg("No: {flow} m³/h cannot be connected to {pipe} ({tier}).", **asked)]
    answer += map(_passed_over, summary["passed_over"])
    if summary["pipe_closed"]:
        return [*answer, msg("That pipe is closed. Open it, or choose another.")]
    if summary["before_kpa"] is None:
        return [*answer, msg("No gas reaches that pipe. Open what is closed on the way, or choose another.")]
    answer += _pictures(summary)
    pressures = {"before": summary["before_kpa"], "after": summary["tap_kpa"]}
    answer.append(msg("Pressure at the tap: {before:.3f} kPa before, {after:.3f} kPa after.", **pressures))
    answer += _service_line(summary)
    if summary["required_kpa"] is not None:
        answer.append(msg("Required there: {pressure:.3f} kPa.", pressure=summary["required_kpa"]))
    answer += _velocities(summary["velocities"])
    if summary["spare_m3h"] is None:
        answer.append(msg("Nothing in the project limits the load there."))
    else:
        limit = {key: summary[f"spare_limit_{key}"] for key in ("layer", "feature")}
        binding = describe_limit({**limit, "limit": summary["spare_limit"], "name": ""})
        answer.append(
            msg(
                "Spare capacity there: {flow:.1f} m³/h. What limits it: {limit}.",
                flow=summary["spare_m3h"],
                limit=_in_picture(binding, summary["spare_picture"], summary),
            )
        )
    if summary["broken"]:
        answer.append(msg("A limit is broken: {limit}.", limit=describe_limit(summary["broken"][0])))
    if summary["broken_before"]:
        answer.append(msg("A limit is broken already, and any new load there makes it worse."))
    header = [
        msg("Who"),
        titled(msg("Before"), KPA),
        titled(msg("After"), KPA),
        titled(msg("Required"), KPA),
        msg("Limit broken"),
    ]
    rows = [
        (who, r["before_kpa"], r["after_kpa"], r["required_kpa"], _broken(r))
        for who, r in zip(named_rows(summary["affected"]), summary["affected"], strict=True)
    ]
    answer += [] if summary["fits"] else _replacement(summary["replacement"])
    return answer + _listing(msg("Affected"), header, rows, ["", ".3f", ".3f", ".3f", ""])


def _passed_over(row: Summary) -> Text:
    reasons = {
        "service_pipe": msg("it is a service pipe"),
        "closed": msg("it is closed"),
        "no_gas": msg("no gas reaches it there"),
        "tier": msg("its tier is not that of the nearest pipe"),
    }
    values = {
        "pipe": place("pipes", row["pipe_fid"], row["name"]),
        "distance": row["distance_m"],
        "reason": reasons[row["reason"]],
    }
    text = msg(
        "A nearer pipe was passed over: {pipe}, {distance:.0f} m away, because {reason}. "
        "To ask about that pipe, add --pipe {fid}.",
        fid=str(row["pipe_fid"]),
        **values,
    )
    plain = msg("A nearer pipe was passed over: {pipe}, {distance:.0f} m away, because {reason}.", **values)
    return for_terminal(text, elsewhere=plain)


def _pictures(summary: Summary) -> Blocks:
    """The answer in each picture of the load, where there is more than one."""
    if len(summary["pictures"]) < 2:
        return []
    blocks: Blocks = []
    for row in summary["pictures"]:
        values = {"picture": PICTURES[row["picture"]], "pressure": row["tap_kpa"]}
        if row["fits"]:
            blocks.append(msg("Judged {picture}, it holds, with {pressure:.3f} kPa at the tap.", **values))
        else:
            blocks.append(msg("Judged {picture}, it fails, with {pressure:.3f} kPa at the tap.", **values))
    return [*blocks, msg("The figures below are those {picture}.", picture=PICTURES[summary["picture"]])]


def _both_ways(summary: Summary) -> Blocks:
    if len(summary["pictures"]) < 2:
        return []
    own = PICTURES[summary["pictures"][0]]
    return [
        msg("The network is judged both {picture} and by addresses. The worse figure is given.", picture=own)
    ]


def _in_picture(limit: Text, picture: str, summary: Summary) -> Text:
    """The limit, with the picture that it binds in where the study has more than one."""
    if len(summary["pictures"]) < 2:
        return limit
    return Text("{limit}, {picture}", {"limit": limit, "picture": PICTURES[picture]})


def _service_line(summary: Summary) -> Blocks:
    line = summary["service_line"]
    if line is None:
        far = msg(
            "The pipe is {distance:.0f} m away. The loss in a service pipe is not counted.",
            distance=summary["distance_m"],
        )
        return [far] if summary["is_far"] else []
    blocks: Blocks = [
        msg(
            "Service line: {length:.0f} m of {size} ({material}), at {velocity:.1f} m/s.",
            length=line["length_m"],
            size=line["size"],
            material=MATERIALS[line["material"]],
            velocity=line["velocity_ms"],
        )
    ]
    if line["drop_pa"] is not None:
        figures = {"loss": line["drop_pa"] / 1000, "pressure": summary["after_kpa"]}
        blocks.append(msg("It loses {loss:.3f} kPa, and leaves the customer {pressure:.3f} kPa.", **figures))
    if not line["holds"] and not summary["broken"]:
        blocks.append(
            msg("No size of the service line keeps both the customer's pressure and the velocity limit.")
        )
    return blocks


def _velocities(velocities: Summary) -> Blocks:
    """That of the tapped pipe, and of any other that the new load takes nearer to its limit."""
    blocks: Blocks = []
    by_pipe = {row["pipe_fid"]: row for row in (velocities["tap"], velocities["fastest"]) if row}
    for row in by_pipe.values():
        values = {
            "pipe": place("pipes", row["pipe_fid"], row["name"]),
            "before": row["before_ms"],
            "after": row["after_ms"],
        }
        text = msg("Velocity in {pipe}: {before:.1f} m/s before, {after:.1f} m/s after.", **values)
        if row["after_ms"] > row["limit_ms"]:
            text = msg(
                "{velocity} Warning: that is above the limit of {limit} m/s.",
                velocity=text,
                limit=row["limit_ms"],
            )
        blocks.append(text)
    return blocks


def _replacement(remedy: Summary | None) -> Blocks:
    if remedy is None:
        return [
            _GAP,
            msg("No wider pipes make it a yes. It takes a larger regulator, a higher tier or a new feed."),
        ]
    header = [msg("Pipe"), titled(msg("Length"), M), titled(msg("Size"), MM), titled(msg("New size"), MM)]
    names = name_cells(("pipes", row["pipe_fid"], row["name"]) for row in remedy["pipes"])
    rows = [
        (name, row["length_m"], row["size"] or row["inner_mm"], row["new_size"])
        for name, row in zip(names, remedy["pipes"], strict=True)
    ]
    cost = msg("Cost: {cost:.0f}.", cost=remedy["cost"])
    if not remedy["priced"]:
        cost = msg("With no price list, the cost is bore × length: {cost:.0f} mm·m.", cost=remedy["cost"])
    outcome = msg(
        "With these {length:.0f} m replaced the answer is yes, at {pressure:.3f} kPa.",
        length=remedy["length_m"],
        pressure=remedy["after_kpa"],
    )
    return [*_listing(msg("Pipes to replace"), header, rows, ["", ".0f", "", ""]), _GAP, outcome, cost]


def describe_isolation(summary: Summary) -> Answer:
    pipe = place("pipes", summary["pipe_fid"], summary["pipe_name"])
    if not summary["has_gas"]:
        answer: Blocks = [msg("{pipe}: it has no gas already, so there is nothing to close.", pipe=pipe)]
    else:
        answer = [
            msg(
                "{pipe}: {length:.0f} m of pipe are isolated with it.", pipe=pipe, length=summary["length_m"]
            ),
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
    answer += _listing(msg("Affected"), header, rows, ["", "", ".1f"])

    header = [msg("Pressure tier"), titled(msg("Before"), KPA), titled(msg("After"), KPA)]
    tiers = [(TIERS[t["tier"]], t["before_kpa"], t["after_kpa"]) for t in summary["tiers"]]
    answer.append(Listing(msg("Lowest pressure left"), header, tiers, ["", ".3f", ".3f"]))
    if summary["limit"]["limit"] != "none":
        answer += [_GAP, msg("A limit is broken: {limit}.", limit=describe_limit(summary["limit"]))]
    return answer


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


def _listing(
    title: Text,
    header: list[Text],
    rows: Sequence[Sequence[Any]],
    specs: list[str],
    features: Sequence[Feature | None] = (),
) -> Blocks:
    return [Listing(title, header, rows, specs, _SHOWN, features)] if rows else []


def named_rows(rows: Sequence[Summary]) -> list[Text]:
    """The cell that names each row of a summary, by its `layer`, `feature` and `name`.

    Such a table may hold any kind of feature, so it says which, unless they are all valves.
    """
    features = [(row["layer"], row["feature"], row["name"]) for row in rows if row["layer"] in KINDS]
    own = iter(name_cells(features, with_kind=any(layer != "valves" for layer, _, _ in features)))
    return [next(own) if row["layer"] in KINDS else _where(row) for row in rows]


def _limit_place(row: Summary) -> Feature | None:
    """The node or the segment of a limit. The layer `capacity` has the nodes as its scenario numbers them."""
    layer = {"nodes": "capacity", "segments": "segments"}.get(row["layer"])
    return (layer, row["feature"]) if layer else None


def _where(row: Summary) -> Text:
    if row["layer"] == "nodes":
        return msg("node {node}", node=row["feature"])
    if row["layer"] == "segments":
        return msg("inside segment {segment}", segment=row["feature"])
    if row["layer"] == "connection":
        return LAYERS["connection"].label
    return place(row["layer"], row["feature"], row["name"])


def describe_limit(row: Summary) -> Text:
    """A limit of a summary, with its place if it has one."""
    if not row["layer"]:
        return LIMITS[row["limit"]]
    return Text("{limit} ({where})", {"limit": LIMITS[row["limit"]], "where": _where(row)})


def _broken(row: Summary) -> Text | None:
    return None if row["limit"] == "none" else LIMITS[row["limit"]]
