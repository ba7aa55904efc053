"""The account of the chosen sizes, for the terminal and for QGIS."""

from collections.abc import Mapping
from typing import Any

from ..model.answer import Answer, Listing, titled
from ..model.registry import SETTINGS
from ..model.terms import TIERS
from ..model.text import Text, msg
from ..model.units import M


def describe_sizing(sizing: Mapping[str, Any] | None) -> Answer:
    """`sizing` is that key of a run's summary."""
    if not sizing:
        return []
    title = msg(
        "Sizes chosen. Method: {method}. Rings keep: {rings}.",
        method=SETTINGS["sizing.method"].choices[sizing["method"]],
        rings=SETTINGS["sizing.rings"].choices[sizing["rings"]],
    )
    columns = {
        "length_m": titled(msg("Length"), M),
        "cost": msg("Cost") if sizing["priced"] else msg("Bore × length, mm·m"),
        "gradient_cost": msg("By constant gradient"),
        "lower_bound": msg("Lower bound"),
    }
    keys = [key for key in columns if any(tier[key] is not None for tier in sizing["tiers"])]
    rows = [(TIERS[tier["tier"]], tier["catalogs"], *(tier[key] for key in keys)) for tier in sizing["tiers"]]
    header: list[Text] = [msg("Pressure tier"), msg("Catalogue"), *(columns[key] for key in keys)]
    answer: list[Text | Listing] = [Listing(title, header, rows, ["", "", *[".0f"] * len(keys)])]
    if names := sizing.get("scenarios"):
        answer.append(msg("The sizes were required to hold in these scenarios too: {names}.", names=names))
    return answer
