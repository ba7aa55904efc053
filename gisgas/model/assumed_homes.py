"""What a layout assumed about homes, in the sentences that its summary and the note of its design share."""

from .arrays import Json
from .text import Text, msg
from .topics.homes import APPLIANCES, GAS_HEATING


def assumptions(homes: Json) -> list[Text]:
    """`homes` is that part of a layout's summary."""
    assumed = {key.removeprefix("layout."): value for key, value in homes["assumed"].items()}
    lines = []
    if homes["addresses"]:
        lines += _of_buildings(homes, assumed)
    if count := homes["own_addresses"]:
        text = msg(
            "Given addresses whose demand was derived: {count}. Each has the floor area of its flats, "
            "or of its building if that is more.",
            count=count,
        )
        lines.append(text)
    if homes["residents"]:
        lines += _of_residents(homes, assumed)
    return lines


def _of_buildings(homes: Json, assumed: Json) -> list[Text]:
    found = msg(
        "Buildings taken as dwellings: {count}. Of them, {by_size} have no known kind and were judged by "
        "size: a footprint of {least:g} to {most:g} m², or a larger one with three storeys or more.",
        count=homes["addresses"],
        by_size=homes["by_size"],
        least=assumed["min_home_m2"],
        most=assumed["max_house_m2"],
    )
    floor = msg(
        "Floor area is {share:g} of the footprint on each storey. Dwellings that state no storeys: {count}. "
        "They were given {house:g} for a house and {block:g} for a block of flats.",
        share=assumed["floor_share"],
        count=homes["without_storeys"],
        house=assumed["house_storeys"],
        block=assumed["block_storeys"],
    )
    return [found, floor]


def _of_residents(homes: Json, assumed: Json) -> list[Text]:
    people = msg(
        "The residents are an estimate, not a count: {residents:d} in {flats:d} homes, at {each:g} to a home "
        "and {area:g} m² of floor for each resident.",
        residents=homes["residents"],
        flats=homes["flats"],
        each=assumed["flat_residents"],
        area=assumed["resident_m2"],
    )
    gas = msg(
        "Houses are taken to have {house}, and blocks of flats {block}. Gas heats {heated}: {area:d} m².",
        house=APPLIANCES[assumed["house_appliances"]],
        block=APPLIANCES[assumed["block_appliances"]],
        heated=GAS_HEATING[assumed["gas_heating"]],
        area=homes["heated_area_m2"],
    )
    return [people, gas]


def omissions(homes: Json) -> list[Text]:
    """The buildings that got no load on purpose."""
    lines = []
    if count := homes["counted_already"]:
        text = msg(
            "Dwellings that got no load, because the given quarters, addresses, consumers or path flows "
            "stand for them or for most of their neighbours: {count}.",
            count=count,
        )
        lines.append(text)
    if count := homes["outbuildings"]:
        lines.append(msg("Sheds, garages and other buildings taken to need no gas: {count}.", count=count))
    if count := len(homes["without_load"]):
        text = msg(
            "Industrial, commercial, public and other large buildings, for which no load was guessed: "
            "{count}. Add a consumer for each that takes gas.",
            count=count,
        )
        lines.append(text)
    if count := homes["unheated_blocks"]:
        text = msg(
            "Blocks of flats whose heating is not counted: {count}. Add their boiler houses as consumers.",
            count=count,
        )
        lines.append(text)
    return lines


def unreached(reach_m: float) -> Text:
    return msg(
        "Some dwellings were left out and get no gas: no street that is connected to a source passes within "
        "{reach:g} m of them, on their side of the barriers. Draw their streets, or raise layout.reach_m.",
        reach=reach_m,
    )
