"""What a layout says of the homes that it derived from buildings."""

from ...model.answer import Answer, Listing, name_cells
from ...model.arrays import Json
from ...model.assumed_homes import assumptions, omissions, unreached
from ...model.text import Text, msg

_SHOWN = 10


def describe_homes(summary: Json) -> Answer:
    """`summary` is that of the whole layout."""
    homes = summary.get("homes")
    if not homes:
        return []
    blocks: list[Text | Listing] = [*_derived(homes), *assumptions(homes), *omissions(homes), *_doubts(homes)]
    if lost := homes["unreached"]:
        blocks.append(unreached(homes["assumed"]["layout.reach_m"]))
        blocks.append(_places(msg("Dwellings that no street reaches: {count}", count=len(lost)), lost))
    if passed := homes["passed_over"]:
        title = msg(
            "Dwellings passed over for the loads near them: {count}. Add a consumer for each that is new.",
            count=len(passed),
        )
        blocks.append(_places(title, passed))
    if large := homes["without_load"]:
        blocks.append(_places(msg("Buildings with no load, the largest first"), large))
    return blocks


def _derived(homes: Json) -> list[Text]:
    text = msg(
        "Quarters added: {quarters}. Addresses added: {addresses}.",
        quarters=homes["quarters"],
        addresses=homes["addresses"],
    )
    lines = [text]
    if count := homes["in_given_quarters"]:
        text = msg(
            "Dwellings in your own quarters: {count}. They add no demand, and as addresses only say where "
            "it is drawn.",
            count=count,
        )
        lines.append(text)
    if count := homes["filled_quarters"]:
        text = msg("Your quarters that had no figures, and got those of their homes: {count}.", count=count)
        lines.append(text)
    return lines


def _doubts(homes: Json) -> list[Text]:
    lines = []
    if count := homes["repeats"]:
        lines.append(
            msg("Outlines that repeat a building or a part of it, and were skipped: {count}.", count=count)
        )
    if kinds := homes["unknown_kinds"]:
        text = msg(
            "These kinds of building are not known, so size decided: {kinds}. "
            "Say what they are in tables.extend.building_kinds.",
            kinds=[*kinds[:_SHOWN], *["…"] * (len(kinds) > _SHOWN)],
        )
        lines.append(text)
    if count := homes["vague_consumers"]:
        text = msg(
            "Large consumers of no kind that stand on no building: {count}. If they are houses, give them a "
            "kind and a number of flats or residents, or those houses may be counted twice.",
            count=count,
        )
        lines.append(text)
    if homes["storeys_unread"]:
        text = msg(
            "The buildings' column of storeys is taken as your own, and was not read. "
            "To have it read, remove buildings.storeys from input.own_fields."
        )
        lines.append(text)
    return lines


def _places(title: Text, buildings: list[Json]) -> Listing:
    names = name_cells(("buildings", each["feature"], each["name"]) for each in buildings)
    header = [msg("Building"), msg("Kind"), msg("Footprint, m²"), Text("x"), Text("y")]
    rows = [
        (name, each["kind"], each["area_m2"], each["x"], each["y"])
        for name, each in zip(names, buildings, strict=True)
    ]
    in_degrees = all(max(abs(each["x"]), abs(each["y"])) <= 360 for each in buildings)
    return Listing(title, header, rows, ["", "", ".0f", *[".5f" if in_degrees else ".0f"] * 2], _SHOWN)
