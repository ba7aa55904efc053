"""The answers of `capacity` and `outages`, and the errors that any study ends with."""

from ..model.answer import Answer, Feature, Listing, titled
from ..model.terms import TIERS
from ..model.text import Text, msg
from ..model.topics.operations import LIMITS, PICTURES
from ..model.units import KPA, M3H
from .study_rows import GAP, Blocks, Summary, in_picture, listing, named_rows, where_of


def describe_errors(count: int, *, are_stored: bool) -> Answer:
    text = msg("The project has errors as it stands: {count}. They are in the findings layer.", count=count)
    if not are_stored:
        text = msg("With the settings of this study, the project has errors: {count}.", count=count)
    return [GAP, text] if count else []


def describe_capacity(summary: Summary) -> Answer:
    header = [msg("Pressure tier"), msg("Nodes"), msg("With none"), msg("Least"), msg("Median"), msg("Most")]
    tiers = [
        (TIERS[t["tier"]], t["nodes"], t["without_spare"], t["least_m3h"], t["median_m3h"], t["most_m3h"])
        for t in summary["tiers"]
    ]
    limits = [
        (
            in_picture(LIMITS[row["limit"]], row["picture"], summary),
            where_of(row) if row["layer"] else msg("at the new load"),
            row["nodes"],
        )
        for row in summary["limits"]
    ]
    return [
        msg("Each node's figure holds for new load at that node alone."),
        *_both_ways(summary),
        Listing(titled(msg("Spare capacity"), M3H), header, tiers, ["", "d", "d", ".1f", ".1f", ".1f"]),
        *listing(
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
        limit = in_picture(LIMITS[summary["intact_limit"]], summary["intact_picture"], summary)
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
            None if r["limit"] == "none" else in_picture(LIMITS[r["limit"]], r["picture"], summary),
        )
        for who, r in zip(named_rows(summary["ranked"]), summary["ranked"], strict=True)
    ]
    specs = ["d", "", "d", ".1f", ".1f", ".3f", ""]
    segments = [None if row["segment"] is None else ("outages", row["segment"]) for row in summary["ranked"]]
    return answer + listing(msg("The worst outages"), header, rows, specs, segments)


def _both_ways(summary: Summary) -> Blocks:
    if len(summary["pictures"]) < 2:
        return []
    own = PICTURES[summary["pictures"][0]]
    return [
        msg("The network is judged both {picture} and by addresses. The worse figure is given.", picture=own)
    ]


def _limit_place(row: Summary) -> Feature | None:
    """The node or the segment of a limit. The layer `capacity` has the nodes as its scenario numbers them."""
    layer = {"nodes": "capacity", "segments": "segments"}.get(row["layer"])
    return (layer, row["feature"]) if layer else None
