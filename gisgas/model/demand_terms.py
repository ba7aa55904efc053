"""The vocabularies of demand, each value with its label."""

from .text import msg

COMPONENTS = ("CH4", "C2H6", "C3H8", "C4H10", "C5H12", "CO2", "N2", "H2", "H2S")
RESIDENTS = ("residents_central", "residents_heater", "residents_stove")
"""Fields of `quarters`, and kinds in the table of heat norms."""
QUARTER_FIGURES = (*RESIDENTS, "heated_area_m2")
"""What the demand of a quarter is estimated from."""

GROUPS = {
    "households": msg("households"),
    "heating": msg("heating by own boilers"),
    "baths": msg("baths"),
    "laundries": msg("laundries and disinfection"),
    "canteens": msg("canteens"),
    "hospitals": msg("hospitals"),
    "bakeries": msg("bakeries"),
    "boiler_houses": msg("boiler houses"),
    "works": msg("works"),
    "other": msg("other loads"),
}
"""The kinds by which demand is totalled."""
WEATHER_GROUPS = ("heating", "boiler_houses")

BOILER_HOUSES = ("boiler_house", "boiler_house_gcal")
KINDS = {
    "boiler_house": msg("boiler house, MW"),
    "boiler_house_gcal": msg("boiler house, Gcal/h"),
    "works": msg("works with a given flow"),
    "furnace": msg("furnace, kg/h"),
    "heating": msg("heated floor area, m²"),
    "residents_central": msg("residents with a stove and central hot water"),
    "residents_heater": msg("residents with a gas water heater"),
    "residents_stove": msg("residents with a stove only"),
    "flats_stove4": msg("flats with a 4-burner stove"),
    "flats_stove2": msg("flats with a 2-burner stove"),
    "flats_stove4_heater": msg("flats with a 4-burner stove and a water heater"),
    "flats_stove2_heater": msg("flats with a 2-burner stove and a water heater"),
    "flats_boiler": msg("flats with a heating boiler"),
    "baths": msg("baths without tubs, washes a year"),
    "baths_tubs": msg("baths with tubs, washes a year"),
    "laundry": msg("mechanised laundry, t a year"),
    "laundry_drying": msg("laundry with drying cabinets, t a year"),
    "laundry_ironing": msg("laundry with drying and ironing, t a year"),
    "disinfection_steam": msg("steam disinfection, t a year"),
    "disinfection_air": msg("hot-air disinfection, t a year"),
    "canteen_dinner": msg("canteen, dinners a year"),
    "canteen_supper": msg("canteen, breakfasts or suppers a year"),
    "hospital": msg("hospital, cooking and hot water, beds"),
    "hospital_cooking": msg("hospital, cooking, beds"),
    "hospital_hot_water": msg("hospital, hot water, beds"),
    "bakery_tin": msg("bakery, tin bread, t a year"),
    "bakery_hearth": msg("bakery, hearth bread and rolls, t a year"),
    "bakery_confectionery": msg("bakery, confectionery, t a year"),
}
"""The shipped kinds of consumer. A label ends with the unit of `quantity`. A user's tables add more."""

FORMULAS = {
    "given": msg("given outright"),
    "norm": msg("annual heat norm"),
    "service": msg("service estimated from the population"),
    "heating": msg("heating load per floor area"),
    "boiler_house": msg("heat output"),
    "furnace": msg("standard fuel per output"),
    "appliances": msg("appliances and their simultaneity"),
    "metered_base": msg("by the meter, in any weather"),
    "metered_heating": msg("by the meter, for heating"),
}
METERED = ("metered_base", "metered_heating")
HEATING_KINDS = {
    "own": msg("own gas boilers"),
    "mixed": msg("own gas boilers and district heating"),
    "none": msg("district or other heating"),
    "given": msg("demand given outright"),
}
