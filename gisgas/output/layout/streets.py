"""What a layout says of its streets."""

from ...model.answer import Answer, Listing, name_cells, titled
from ...model.arrays import Json
from ...model.text import Text, msg
from ...model.units import M

_TO_CHECK = {
    "loose": msg("leads to no source, and is not used"),
    "merged": msg("taken for a second carriageway, which serves no house"),
    "gap": msg("a gap was closed"),
}
_LEFT_OUT = {
    "class": msg("motorways, steps and the like"),
    "pavements": msg("pavements and driveways beside a street"),
    "barriers": msg("streets at barriers"),
}


def describe_streets(summary: Json) -> Answer:
    """`summary` is that of the whole layout."""
    streets = summary["streets"]
    answer: list[Text | Listing] = [
        msg("Streets that may serve houses: {length:.0f} m.", length=streets["length_m"])
    ]
    mended = {name: streets[name] for name in ("crossings", "gaps", "overshoots")}
    if any(mended.values()):
        answer.append(
            msg(
                "Crossings joined: {crossings}, gaps closed: {gaps}, overshoots cut off: {overshoots}.",
                **mended,
            )
        )
    for reason, length_m in streets["left_out_m"].items():
        if length_m >= 1:
            answer.append(msg("Left out: {ways}, {length:.0f} m.", ways=_LEFT_OUT[reason], length=length_m))
    if unknown := streets["unknown_classes"]:
        answer.append(
            msg(
                "Unknown classes were taken for ordinary streets: {classes}. "
                "If they are not, list them in tables.extend.street_classes.",
                classes=unknown[:20],
            )
        )
    return [*answer, _to_check(streets["check"])] if streets["check"] else answer


def _to_check(places: list[Json]) -> Listing:
    names = name_cells(("streets", place["feature"], place["name"]) for place in places)
    in_degrees = all(abs(place["x"]) <= 360 and abs(place["y"]) <= 90 for place in places)
    return Listing(
        msg("Streets to check"),
        [msg("Street"), msg("What was found"), titled(msg("Length"), M), Text("X"), Text("Y")],
        [
            [name, _TO_CHECK[place["kind"]], place["length_m"], place["x"], place["y"]]
            for name, place in zip(names, places, strict=True)
        ],
        ["", "", ".0f", *[".5f" if in_degrees else ".0f"] * 2],
        brief=8,
    )
