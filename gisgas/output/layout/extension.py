"""What a layout says of the existing pipes, and of the cost of its branches."""

from ...model.answer import Answer, Listing, name_cells, titled
from ...model.arrays import Json
from ...model.terms import TIERS
from ...model.text import Text, msg
from ...model.units import KPA, M3H, MM, M

NOTED = ("replaced", "branches", "priced", "feasible")
"""The keys of the summary that the design keeps for its note."""
_SHOWN = 10


def describe_extension(summary: Json, *, most_replaced: int | None = _SHOWN) -> Answer:
    """`summary` is that of the whole layout, or its `NOTED` keys."""
    replaced, priced = summary["replaced"], summary["priced"]
    blocks: list[Text | Listing] = []
    if replaced:
        blocks += _of_replacement(replaced, summary["feasible"], priced)
        blocks += _of_old_faults(replaced, priced)
        blocks += _old_pressures(replaced["pressures"])
        blocks += _replaced_pipes(replaced["pipes"], priced, most_replaced)
    return [*blocks, *_branches(summary["branches"]["rows"], priced)]


def _of_replacement(replaced: Json, feasible: bool, priced: bool) -> list[Text]:
    if not replaced["pipes"]:
        if feasible:
            return [msg("No existing pipe has to be replaced.")]
        return [
            msg(
                "No replacement of existing pipes was found that would do. "
                "It takes a larger regulator, a higher pressure or a new feed."
            )
        ]
    text = msg(
        "Existing pipes that the design replaces with wider ones: {length:.0f} m, for {cost} of the cost.",
        length=replaced["length_m"],
        cost=_cost(replaced["cost"], priced),
    )
    if not replaced["saving"]:
        return [text]
    choice = msg(
        "They could stay, but the new pipes would then be so wide that all would cost {cost} more.",
        cost=_cost(replaced["saving"], priced),
    )
    return [text, choice]


def _of_old_faults(replaced: Json, priced: bool) -> list[Text]:
    lines = []
    if faults := replaced["faults_already"]:
        text = msg(
            "Faults that the existing network has with no extension: {count}. The first: {fault}",
            count=len(faults),
            fault=Text.from_data(faults[0]["message_data"]),
        )
        lines.append(text)
    if replaced["cost_already"]:
        text = msg(
            "Of the replacement, {cost} is needed with no extension too, and is charged to no branch.",
            cost=_cost(replaced["cost_already"], priced),
        )
        lines.append(text)
    if (unsized := replaced["unsized"])["pipes"]:
        text = msg(
            "Existing pipes with no size: {count}, {length:.0f} m. Each run chooses their sizes, and "
            "they are not in the cost. If they are laid already, type their sizes and lay out again: "
            "they may be too narrow.",
            count=unsized["pipes"],
            length=unsized["length_m"],
        )
        lines.append(text)
    return lines


def _old_pressures(tiers: list[Json]) -> list[Listing]:
    columns = {
        "before_kpa": msg("Lowest before"),
        "after_kpa": msg("Lowest after"),
        "fall_kpa": msg("Greatest fall"),
    }
    header = [msg("Pressure tier"), *(titled(label, KPA) for label in columns.values())]
    rows = [(TIERS[tier["tier"]], *(tier[key] for key in columns)) for tier in tiers]
    title = msg("Pressure in the existing pipes, before and after the extension")
    return [Listing(title, header, rows, ["", ".3f", ".3f", ".3f"])] if rows else []


def _replaced_pipes(pipes: list[Json], priced: bool, most: int | None) -> list[Listing]:
    if not pipes:
        return []
    sizes = [titled(msg("Size"), MM), titled(msg("New size"), MM)]
    header = [msg("Pipe"), titled(msg("Length"), M), *sizes, _cost_title(priced), msg("Too narrow already")]
    order = sorted(range(len(pipes)), key=lambda row: -pipes[row]["cost"])
    dearest = [pipes[row] for row in order]
    names = name_cells(("pipes", pipe["pipe_fid"], pipe["name"]) for pipe in dearest)
    rows = [
        (
            name,
            pipe["length_m"],
            pipe["size"] or pipe["inner_mm"],
            pipe["new_size"],
            pipe["cost"],
            msg("yes") if pipe["needed_already"] else None,
        )
        for name, pipe in zip(names, dearest, strict=True)
    ]
    features = [("replaced_pipes", row + 1) for row in order]
    return [Listing(msg("Replaced pipes"), header, rows, ["", ".0f", "", "", ".0f", ""], most, features)]


def _branches(branches: list[Json], priced: bool) -> list[Listing]:
    columns = {
        "branch": (msg("Branch number"), "d"),
        "name": (msg("Name"), ""),
        "after": (msg("Fed through branch"), "d"),
        "length_m": (titled(msg("Length"), M), ".0f"),
        "homes": (msg("Homes"), ".0f"),
        "demand_m3h": (titled(msg("Demand"), M3H), ".1f"),
        "cost": (_cost_title(priced), ".0f"),
        "cost_per_home": (msg("For each home"), ".0f"),
    }
    header, specs = zip(*columns.values(), strict=True)
    rows = [[branch[key] for key in columns] for branch in branches]
    features = [("branches", branch["branch"]) for branch in branches]
    title = msg("New branches, the dearest for each home first")
    return [Listing(title, header, rows, specs, _SHOWN, features)] if rows else []


def _cost(cost: float, priced: bool) -> Text:
    return Text("{cost:d}", {"cost": cost}) if priced else msg("{cost:d} mm·m", cost=cost)


def _cost_title(priced: bool) -> Text:
    return msg("Cost") if priced else msg("Bore × length, mm·m")
