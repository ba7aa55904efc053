"""The names under which utilities keep the schema's layers and fields."""

import re
from dataclasses import replace
from typing import Any

from ...model.numerals import likely_number
from ...model.registry import INPUT_LAYERS
from ...model.schema import Field
from ...model.spelling import plain
from ...model.text import Text
from ...model.units import KPA, MM, M
from ...model.values import format_value

# Patterns for the start of a word in a layer's name. The first layer that matches wins.
LAYER_WORDS = {
    "stations": r"[гп]?[гш]рп|гр[су]\b|прг|станци|станці|регулятор|редуцир|station|regulator|grp|prg",
    "valves": r"задвиж|засув|кран|арматур|отключающ|вимика|запорн|запірн|valve|zadvi|kran",
    "consumers": r"потребител|споживач|абонент|котельн|нагрузк|consumer|customer|load|boiler|potrebit",
    "addresses": r"адрес|address",
    "quarters": r"квартал|микрорайон|мікрорайон|застройк|забудов|quarter|block|district|kvartal",
    "buildings": r"здани|будівл|будин|строени|дома\b|building|house",
    "barriers": r"барьер|бар'?єр|препятств|перешкод|преград|barrier|obstacle",
    "pipes": r"газопров|труб|сет[ьи]\b|мереж|участк|ділянк|г[1-4]\b|г[нсв]д\b|pipe|"
    r"mains?\b|network|gazopro|trub",
    "utilities": r"коммуникац|комунікац|utilit",
}
OTHER_NETWORKS = {
    "water": r"водопров|водоснаб|водопост|водогін|water|vodoprov",
    "sewer": r"канализ|каналіз|sewer",
    "heating": r"теплотрас|теплос|тепломер|теплов|heating",
    "power_cable": r"кабел|электр|електр|cable",
}
OTHER_MARKS = r"[вкт][0-9]\b"
"""Water, sewers and heating, as drawings mark them: В1, К2, Т1."""
GAS = r"газ(?:а|у|ов\w*|осн\w*|опост\w*)?\b|газопров|gas\b|gaz"
CASING = r"футл|кожух|гильз|гільз|casing|sleeve|futl"
NOTES = r"подпис|підпис|надпис|напис|выноск|виноск|текст[ыи]?\b|label|leader|texts?\b|anno\b|annot"
NOT_NETWORK = rf"{CASING}|{NOTES}|охранн|охоронн|земельн|катодн|скз\b|эхз\b|ехз\b|cathod"
LOAD = r"расход|витрат|нагруз|навантаж|потреблен|споживан|мощн|потужн|demand|load|flow|consum|power|rashod"
GAS_FLOW = r"расход|витрат|demand|consumption|rashod|q(?:max|макс|ч|час|расч)?\b"
"""The words of a load that say gas: a pole and a bridge also have their power and their load."""
STREETS = r"улиц|вулиц|дорог|road"
STREET_MAP = (
    r"улиц[ы]?\b|вулиц[іь]\b|дороги?\b|доріг\b|автодоро|автошлях|проезд(?:ы|ов)\b|проїзд(?:и|ів)\b|удс\b|"
    r"(?:дорожн|шляхов)\w+ (?:сет|мереж)|streets\b|roads\b|highways?\b|ulicy\b|ulitsy\b|dorogi\b|"
    r"(?:street|road) (?:net|ax[ie]s|cent|map|lines?\b)|^(?:street|road)$"
)
"""Of a layer of all streets. One that is named after a single street may hold its pipes."""
NOT_STREETS = r"кра[йя]\b|кромк|бордюр|разметк|розмітк|освещ|освітл|kerb|curb|light"
LANDSCAPE = r"железн|залізн|rail|рек[аи]\b|річк|rivers?\b|waterway|fence|забор|паркан"
"""Lines of a map that are neither pipes nor streets. Whether they are barriers is for the user to say."""
NOT_THE_PIPE = (
    rf"{CASING}|изол|ізол|покрыт|покрит|опор|колод|insul|coat|izol|"
    r"стар(?:ый|ий)|прежн|old\b|испыт|випроб|test\b"
)
"""Words of a heading whose size, material or pressure is that of something else."""

_NAME = (
    "название|наименование|имя|назва|найменування|обозначение|позначення|naim|nazv|title|label|номер|num|no"
)
_DEMAND = (
    "часовой расход|часовой расход газа|максимальный часовой расход|макс часовой расход|расчетный расход|"
    "расчетный расход газа|макс расход|qчас|qч|qmax|расход|расход газа|нагрузка|потребление|годинна витрата|"
    "годинна витрата газу|розрахункова витрата|витрата|витрата газу|навантаження|споживання|"
    "peak demand|demand|load|flow|consumption|rashod|q"
)
_TIER = (
    "категория давления|класс давления|ступень давления|тип давления|кат давл|категорія тиску|"
    "pressure class|давление|давл|тиск|pressure|davl|davlenie"
)
_PRESSURE = "рабочее давление|раб давление|рраб|робочий тиск|давление|давл|тиск|pressure|mop|davl|davlenie|p"
_OUTLET = (
    "выходное давление|давление на выходе|давл вых|рвых|р выход|вихідний тиск|тиск на виході|рвих|"
    "outlet|set point|p out|pvyh"
)
_CLOSED = "закрыт|закрыта|закрыто|закрито|закрита|отключен|положение|положення|position"
_ZETA = (
    "ζ|σζ|ξ|σξ|дзета|кмс|сумма кмс|коэффициент местного сопротивления|коэффициент местных сопротивлений|"
    "местные сопротивления|кмо|сума кмо|коефіцієнт місцевого опору|коефіцієнт місцевих опорів|місцеві опори|"
    "loss coefficient|local loss coefficient|minor loss|k factor"
)
_ANNUAL = (
    "годовой расход|годовой расход газа|годовое потребление|qгод|річна витрата|річна витрата газу|annual"
)
NOMINAL_DIAMETER = "ду|dy|dn|du|условный диаметр|диаметр условный|умовний діаметр|nominal diameter"
LONGITUDE, LATITUDE = "долгота|довгота|longitude|lon|lng|long", "широта|latitude|lat"
COMPASS = f"{LONGITUDE}|east|восток|схід"
"""Headings of x that leave no doubt which axis they are."""
RESIDENTS = r"жит(?!л)|насел|мешкан|resident|popul|\b(?:чел|человек|осіб)\b"
OUTLET = r"[рp]?(?:вых|вих|vyh)|после|після|outlet|out\b|downstream"

# A field's other headings, best first. Its own name and its label in each language go before them.
FIELD_WORDS = {
    "pipes": {
        "name": f"{_NAME}|участок|ділянка",
        "tier": _TIER,
        "pressure_kpa": _PRESSURE,
        "material": "материал|материал трубы|матеріал|матеріал труби|мат|матер|mat|mater",
        "size": "типоразмер|типорозмір|размер|розмір|сортамент|наружный диаметр|"
        "диаметр наружный|зовнішній діаметр|"
        "диаметр нар|диам нар|днар|d nar|diam nar|d зовн|дзовн|"
        "дн|dн|dнар|outer diameter|od|диаметр|диаметр трубы|діаметр|діаметр труби|диам|діам|diameter|diametr|"
        f"diam|d|{NOMINAL_DIAMETER}|труба",
        "wall_mm": "толщина стенки|стенка|толщина|толщ|товщина стінки|стінка|товщина|wall|"
        "wall thickness|thickness|stenka|tolsh",
        "sdr": "сдр",
        "inner_mm": "внутренний диаметр|диаметр внутренний|двн|dвн|внутрішній діаметр|"
        "inner diameter|inner|d in|d vn",
        "roughness_mm": "шероховатость|шорсткість|kэ|kш",
        "length_m": "длина|длина участка|протяженность|довжина|протяжність|dlina|len|l",
        "path_flow_m3h": "путевой расход|qпут|шляхова витрата",
        "closed": _CLOSED,
        "zeta": _ZETA,
    },
    "stations": {
        "name": _NAME,
        "outlet_kpa": f"{_OUTLET}|{_PRESSURE}",
        "inlet_kpa": "входное давление|давление на входе|давл вх|рвх|р вход|вхідний тиск|"
        "тиск на вході|inlet|p in|pvh",
        "min_inlet_kpa": "минимальное входное давление|рвх мин|рмин|рвх мін|рмін|p min",
        "regulator": "регулятор|тип регулятора|марка регулятора",
        "in_line": "в разрыве|в разрыве газопровода|в рассечке|в рассечку|у розриві|в розриві|"
        "у розриві газопроводу|inline",
        "max_flow_m3h": "лимит|лимит газа|лимит подачи|ограничение расхода|предельный расход|"
        "максимальный расход|макс расход|ліміт|ліміт газу|обмеження витрати|гранична витрата|"
        "максимальна витрата|макс витрата|qmax|qмакс|max flow|maximum flow",
    },
    "valves": {"name": _NAME, "closed": f"{_CLOSED}|состояние|стан|state|status", "zeta": _ZETA},
    "consumers": {
        "name": f"потребитель|споживач|абонент|объект|consumer|customer|{_NAME}|адрес|адреса|address",
        "demand_m3h": _DEMAND,
        "annual_m3": _ANNUAL,
        "kind": "вид|вид потребителя|тип потребителя|вид споживача",
        "quantity": "количество|кол во|кількість|мощность|потужність|power",
        "efficiency": "кпд|ккд",
        "min_pressure_kpa": "требуемое давление|необходимое давление|минимальное давление|рмин|ртреб|"
        "потрібний тиск|необхідний тиск|мінімальний тиск|рмін|required pressure|p min",
        "outlet_kpa": _OUTLET,
        "tier": _TIER,
    },
    "quarters": {
        "name": f"квартал|номер квартала|no квартала|no кв|no кварталу|номер кварталу|quarter|block|{_NAME}",
        "residents_central": "жители с цгв|жит цгв|цгв|с цгв|гвс|жители с гвс|"
        "жители с плитой и цгв|мешканці з цгв",
        "residents_heater": "жители с водонагревателем|жители с колонкой|жит колон|жит впг|впг|колонка|"
        "с водонагревателем|с колонкой|мешканці з водонагрівачем|мешканці з колонкою|"
        "жители с водонагревателями|жители с колонками|мешканці з водонагрівачами|мешканці з колонками",
        "residents_stove": "жители с плитой|жит плита|плита|с плитой|только плита|мешканці з плитою|"
        "жители с плитами|мешканці з плитами",
        "heated_area_m2": "отапливаемая площадь|площадь отопления|отапл площадь|отап площ|sот|fот|"
        "отапливаемая жилая площадь|s отапл|f отапл|площа опалення|опалювана житлова площа|"
        "опалювана площа|опалювальна площа|heated area",
        "demand_m3h": _DEMAND,
        "annual_m3": _ANNUAL,
        "sector": "сектор",
        "tier": _TIER,
    },
    "addresses": {
        "name": f"адрес|адреса|address|{_NAME}",
        "flats": "квартир|квартиры|число квартир|квартири",
    },
    "buildings": {
        "name": f"{_NAME}|адрес|адреса|address",
        "kind": "building|type|назначение|призначення|тип",
        "storeys": "building:levels|building_levels|building_l|building:l|levels|floors|этажность|этажей|"
        "этажи|поверховість|поверхів|поверхи",
    },
    "streets": {
        "name": f"{_NAME}|улица|вулиця|street",
        "highway": "fclass",
        "bridge": "мост|міст",
        "tunnel": "тоннель|туннель|тунель",
    },
    "barriers": {"name": _NAME},
    "utilities": {"name": _NAME, "outer_mm": "диаметр|діаметр|diameter", "height_m": "высота|висота"},
}
PLACE_WORDS = {
    "x": f"координата x|коорд x|x координата|x коорд|coord x|x coord|point x|"
    f"easting|east|восток|схід|{LONGITUDE}",
    "y": f"координата y|коорд y|y координата|y коорд|coord y|y coord|point y|"
    f"northing|north|север|північ|{LATITUDE}",
    "wkt": "geometry|geom|геометрия",
}

_RUN_TOGETHER = re.compile(r"(?<=[a-zа-яіїє]{3})(?=[A-ZА-ЯІЇЄ][a-zа-яіїє]{2})")

_WALL = Field("wall_mm", "real", Text("wall_mm"), MM, above=0)
PIPE_HELPERS = (
    _WALL,
    Field("sdr", "text", Text("sdr")),
    replace(_WALL, name="pressure_kpa", label=Text("pressure_kpa"), unit=KPA, maximum=1200),
)
"""Columns that are not fields of `pipes`, but complete its size and its tier."""
PLACE_HELPERS = (
    Field("x", "real", Text("x"), M),
    Field("y", "real", Text("y"), M),
    Field("wkt", "text", Text("wkt")),
)
"""Columns that give a table's rows a place."""


def as_words(text: str) -> str:
    """In lower case, with a space for any punctuation but an apostrophe, and between words run together.

    >>> as_words("PipesAbandoned_2019, кПа")
    'pipes abandoned 2019 кпа'
    """
    parted = plain(_RUN_TOGETHER.sub(" ", text))
    return " ".join(re.split(r"(?:[^\w']|_)+", parted.replace("ё", "е").replace("’", "'"))).strip()


def is_cut_short(heading: str) -> bool:
    """A shapefile keeps ten bytes of a name: ten letters, or five Cyrillic ones in UTF-8."""
    return len(heading) == 10 or len(heading.encode(errors="replace")) in (9, 10)


def has_word(pattern: str, text: str) -> bool:
    """Whether some word of a text starts as the pattern says."""
    return re.search(rf"\b(?:{pattern})", as_words(text)) is not None


def code_of(cell: Any) -> str:
    """A cell as the mapping lists it, so that 1, 1.0 and "1" are one code."""
    number = likely_number(cell)
    return plain(format_value(cell if number is None else number))


def targets(layer: str) -> dict[str, Field]:
    """Everything that a column can be mapped to in a layer."""
    helpers = PLACE_HELPERS + (PIPE_HELPERS if layer == "pipes" else ())
    return {field.name: field for field in (*INPUT_LAYERS[layer].input_fields, *helpers)}
