"""What the headings of a billing export or a weather table mean, in English, Russian and Ukrainian."""

import re
from functools import lru_cache
from typing import Any

from ...model.spelling import plain
from .dates import is_dated, names_month

_MONEY = r"\b(руб|грн|rub|uah|eur|usd|kwh|квт|гкал|gcal)|[₽₴$€]|тариф|tariff|цена|ціна|price|cost|оплат|сплат"
_CUBIC = r"[mм]\^?3|\bкуб"
_VOLUME = rf"volume|consumption|usage|об[ъь'’ʼ]?[еёє]м|обсяг|расход|витрат|потреблен|спожи(ван|то)|{_CUBIC}"
_READING = r"reading|\bread\b|\bcount(er|s)?\b|\bindex\b|\bпоказ"
_DATE = r"\bdate\b|\bдата\b|\bday\b|\bдень\b|\btime\b|время|timestamp|datetime"
_START = r"\b(from|start|begin|начал|почат)|(^|дата |период |період )(с|з|от|від)( даты| дати)?$"
_END = r"\b(to|end|until|till)\b|\b(кон[ец]|оконч|кін[ец]|закінч)"
_END += r"|(^|дата |период |період )(по|до)( дату| дати)?$"
_EARLIER = r"prev|\bold\b|\blast\b|\bпред|\bпопер|прошл"
_NOT_A_PERIOD = r"повер|повір|установ|встанов|install|рожд|народж|открыт|відкрит|оплат|сплат|pay|due"
_NOT_TAKEN = (
    r"\bплан|заплан|норматив|\bнорм(а|ы|и|е|ою|ой)\b|лимит|ліміт|прогноз|догов[оі]р|заявл|замовл|максим"
    r"|мощност|потужн|средн(ий|е[мсгч])|середн(ій|ьо)|годов|річн"
    r"|\b(plan(ned)?|norm(ative)?|limit|quota|forecast|budget|contract(ed)?|max(imum)?|average|annual)\b"
)
"""A plan, a norm, a limit or a mean is in m³ too, but it is not the gas that was taken."""
_SERVICE = (
    r"^((вид|тип|код|наименование|название|назва|найменування) )?(услуг[аи]|послуг[аи])$"
    r"|^(вид|тип|цель|мета|направление|напрям(ок)?) (потреблен|споживан|использован|використан)"
    r"|^(назначение|призначення|purpose|end use|service( type| name)?)$"
)
_SETTLEMENT = (
    r"^((наименование|название|назва) )?(нас(ел\w+)? пункт\w*|н ?/? ?п)$"
    r"|^((город|місто|село|пос[её]лок|селище|деревня|city|town|village|settlement|locality)[ /]*)+$"
)

_BILLING = (
    (
        "",
        rf"{_MONEY}|^(итого|всего|разом|усього|всього|total)|{_NOT_A_PERIOD}",
    ),
    ("estimated", r"estimat|расч[её]тн(ое|ые)$|розрахунков[еі]$"),
    (
        "status",
        r"^(status|статус|признак|ознака)|(type|тип|вид|способ|спосіб|метод).*(read|показ|начисл|нарах|расч)",
    ),
    ("status", r"^(reading|read|bill) type$|^(type|тип)$"),
    ("service", _SERVICE),
    ("settlement", _SETTLEMENT),
    ("", rf"(?=.*({_VOLUME}))(?=.*({_NOT_TAKEN}))"),
    ("start", rf"(?=.*({_DATE}))(?=.*({_EARLIER}|{_START}))"),
    ("end", rf"(?=.*({_DATE}))(?=.*({_END}))"),
    ("", rf"(?=.*({_DATE}))(?=.*(догов|contract))"),
    ("date", _DATE),
    ("meter", r"^(counter|meter) (no|number|id|serial)$"),
    ("before", rf"(?=.*({_READING}))(?=.*({_EARLIER}|{_START}))|^(previous|предыдущ\w+|попередн\w+)$"),
    ("count", rf"{_READING}|^(current|текущ\w+|поточн\w+)$"),
    ("volume", rf"{_VOLUME}|^(value|значение|значення)$"),
    ("start", _START),
    ("end", _END),
    ("meter", r"\bmeter\b|serial|сч[её]тчик|лічильник|заводск|заводськ|прибор|прилад"),
    ("account", r"account|\bacct|лицев|особов|\bсч[её]та?\b|рахун|догов|contract"),
    ("account", r"\bл ?/? ?с(ч|ч[её]т)?\b|\bо ?/? ?р\b"),
    (
        "account",
        r"(customer|абонент\w*|споживач\w*) (id|no|number)|(код|номер|no) (абонент|споживач|потребител)",
    ),
    ("period", r"month|period|месяц|місяць|период|період"),
    ("year", r"^(year|год|рік)$"),
    ("street", r"^(street|улица|вулиця)$"),
    ("house", r"^((no|номер) )?(house( no| number)?|дома?|будинок|будинку|буд|корп|корпус)$"),
    ("flat", r"^((no|номер) )?(flat|apartment|кв|квартир[аыи])$"),
    ("name", r"name|customer|consumer|address|абонент|потребител|споживач|наименован|найменуван|назв|адрес"),
    ("name", r"^(ф ?и ?о|п ?і ?б|имя|ім'я|объект|об'єкт)\b"),
)
_TEMPERATURE = r"temp|темп|°|^[tт]\b|^t(avg|mean|ср)|\bc$"
_WEATHER = (
    (
        "",
        r"\b[tт]?(min|max|мин|мін|макс)|dew|рос[ыи]|почв|ґрунт|soil|°f|\bf$|ветр|вітр|wind|влаж|волог|humid",
    ),
    ("mean", rf"(?=.*({_TEMPERATURE}))(?=.*(mean|avg|average|ср|серед))|^(mean|average|средняя|середня)$"),
    ("temperature", _TEMPERATURE),
    ("date", _DATE),
    ("period", r"month|period|месяц|місяць|период|період"),
    ("year", r"^(year|год|рік)$"),
)


def billing_role(heading: Any) -> str:
    """What a column of an export holds; "dated" where it is headed by a month or a date, and "" if unknown.

    >>> [billing_role(h) for h in ("Л/с", "Период с", "Об'єм, м³", "Сумма, руб.", "янв.24", "№ счётчика")]
    ['account', 'start', 'volume', '', 'dated', 'meter']
    """
    if heading is None:
        return ""
    if names_month(heading) or is_dated(heading):
        return "" if re.search(f"{_MONEY}|{_NOT_TAKEN}", _words(heading)) or _is_sum(heading) else "dated"
    return _role(_words(heading), _BILLING)


def weather_role(heading: Any) -> str:
    """What a column of a weather table holds; "" if unknown."""
    return _role(_words(heading), _WEATHER) if isinstance(heading, str) else ""


def measure_in(heading: Any) -> str:
    """Whether a title or a dated heading speaks of a `count` or a `volume`, or "" for neither."""
    words = _words(heading)
    return "count" if re.search(_READING, words) else "volume" if re.search(_VOLUME, words) else ""


def _is_sum(heading: Any) -> bool:
    """Whether a dated heading is one of money, or of a total."""
    words = _words(heading)
    is_money = re.search(r"сумма|сума|amount", words) and not re.search(_CUBIC, words)
    return bool(is_money or re.search(r"итого|всего|разом|усього|всього|total", words))


def _words(heading: Any) -> str:
    return " ".join(re.sub(r"[_.,:()\[\]]", " ", plain(str(heading))).split())


@lru_cache(maxsize=4096)
def _role(words: str, patterns: tuple[tuple[str, str], ...]) -> str:
    return next((role for role, pattern in patterns if re.search(pattern, words)), "")
