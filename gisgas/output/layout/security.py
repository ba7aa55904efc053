"""What a layout says of its rings and valves, and of what they do not secure."""

from ...model.answer import Answer, Listing, titled
from ...model.arrays import Json
from ...model.terms import TIERS
from ...model.text import Text, msg
from ...model.units import M

_SHOWN = 10
_SPECS = ["", "", ".0f", ".0f"]
_REASONS = {
    "budget": msg("the budget is spent"),
    "dead_end": msg("no street gives a second way"),
    "feed": msg("the only pipe from a station or a tap"),
    "tee": msg("all ways pass one tee or station"),
    "building": msg("one building"),
}


def describe_security(summary: Json) -> Answer:
    """`summary` is that of the whole layout."""
    rings, valves = summary.get("rings"), summary.get("valves")
    return [
        *(_of_rings(rings, bool(summary.get("replaced"))) if rings else []),
        *(_of_valves(valves) if valves else []),
    ]


def _of_rings(rings: Json, is_extension: bool) -> list[Text | Listing]:
    lines: list[Text | Listing] = []
    if rings["count"]:
        lines += [
            msg(
                "Rings closed: {count}, with {length:.0f} m of pipe.",
                count=rings["count"],
                length=rings["length_m"],
            ),
            msg(
                "Pipes that are the only way to homes, as homes × km: {after:.0f}, against {before:.0f} "
                "without the rings.",
                after=rings["home_km"],
                before=rings["home_km_before"],
            ),
            *_of_sizes(rings),
        ]
        if is_extension and rings["failing_outages"]:
            lines.append(msg("Existing pipes are replaced for the design load, not for an outage."))
    elif rings["budget_pct"] is not None and (rings["max_homes"] is None or rings["unsecured"]):
        lines.append(msg("No useful ring fits the budget of {share:g} %.", share=rings["budget_pct"]))
    else:
        lines.append(msg("No ring was closed."))
    lines.append(
        msg(
            "The most homes that one outage of a new pipe or station cuts off: {homes:d}.",
            homes=rings["worst_homes"],
        )
    )
    lines.append(msg("Rings do not secure against the loss of a source or of an existing pipe."))
    if places := rings["unsecured"]:
        title = msg("Where one outage still cuts off more than {limit} homes", limit=rings["max_homes"])
        header = [*_header(), msg("Pressure tier"), msg("Why")]
        rows = [(*_cells(place), TIERS[place["tier"]], _REASONS[place["reason"]]) for place in places]
        lines.append(Listing(title, header, rows, [*_SPECS, "", ""], _SHOWN))
    return lines


def _of_sizes(rings: Json) -> list[Text]:
    """What the rings cost, and whether they can carry the gas."""
    cost = msg(
        "With the wider pipes that they need, the rings add {share:.1f} % to the cost.",
        share=rings["cost_pct"],
    )
    if rings["cost_pct"] < 0:
        cost = msg(
            "The rings share the load, and so save {share:.1f} % of the cost.", share=-rings["cost_pct"]
        )
    if rings["failing_outages"] is None:
        verdict = msg(
            "The network is too large for a layout to check its outages, and its rings may be too narrow for "
            "them. Study the outages before you rely on the rings."
        )
    elif rings["failing_outages"]:
        verdict = msg(
            "Outages that leave too little pressure in spite of the rings: {count}. Study the outages before "
            "you rely on the rings.",
            count=rings["failing_outages"],
        )
    else:
        verdict = msg(
            "With any one new segment or station out, all that keeps its gas stays within the limits at the "
            "emergency load."
        )
    return [cost, verdict]


def _of_valves(valves: Json) -> list[Text | Listing]:
    if valves["max_homes"] is None:
        placed = msg(
            "New valves: {count}, at stations, taps and main branches, with at most {length:.0f} m of pipe "
            "between them.",
            count=valves["count"],
            length=valves["section_m"],
        )
    else:
        placed = msg(
            "New valves: {count}, at stations, taps and main branches, and where the limit on homes "
            "needs them.",
            count=valves["count"],
        )
    lines: list[Text | Listing] = [
        placed,
        msg(
            "The most homes that lose gas when one section between new valves is isolated: {homes:d}.",
            homes=valves["worst_homes"],
        ),
    ]
    if places := valves["above_limit"]:
        title = msg("Where an isolation cuts off more than {limit} homes", limit=valves["max_homes"])
        lines.append(Listing(title, _header(), [_cells(place) for place in places], _SPECS, _SHOWN))
    return lines


def _header() -> list[Text]:
    return [msg("Street"), msg("Where"), msg("Homes"), titled(msg("Length"), M)]


def _cells(place: Json) -> tuple[str | None, Text, float, float | None]:
    """Coordinates that may be degrees keep six decimals."""
    x, y = place["x"], place["y"]
    template = "{x:.1f}; {y:.1f}" if max(abs(x), abs(y)) > 360 else "{x:.6f}; {y:.6f}"
    return place["name"] or None, Text(template, {"x": x, "y": y}), place["homes"], place["length_m"] or None
