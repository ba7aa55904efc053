"""The unit of an export's figures."""

import re
from collections.abc import Sequence
from typing import Any

from ...model.errors import BadValue
from ...model.spelling import plain
from ...model.text import msg

_CUBIC = r"(?:(?:н|ст|n)\.? ?)?(?:[mм]\^?3|(?:м\.? ?)?(?<![^\W\d])(?:куб|cubic))"
_THOUSAND = r"(?<![^\W\d])(?:тыс|тис|thousand)[^\W\d]*?\.?"
_NUMBER = r"\d+(?: \d{3})*(?:[.,]\d{1,3})?"
_YEAR = r"(?:19|20)\d\d\b"
_BOUND = r"\b(?:до|от|від|свыше|выше|более|менее|понад|більше|менше|to|over|under|above|below|than)\b|[<>≤≥]"
_PRICE = r"\b(?:за|на|per|цена|ціна|стоимость|вартість|тариф|price)\b|/"
_PRICE_OR_BOUND = re.compile(
    rf"(?:{_BOUND}|(?:{_PRICE})(?! ?{_YEAR})) ?(?:{_NUMBER})? ?(?:{_THOUSAND})? ?{_CUBIC}"
)
_THOUSAND_AS_UNIT = re.compile(r"(?:[,(\[×*]|\b(?:в|у|in|x)) ?1 ?000(?= ?" + _CUBIC + ")")
_AMOUNT = re.compile(rf"(?<![\d.])(?!{_YEAR}){_NUMBER} ?(?:{_THOUSAND})? ?{_CUBIC}")
_UNIT = re.compile(rf"({_THOUSAND} ?)?{_CUBIC}")


def unit_factor(headings: Sequence[Any], titles: Sequence[str]) -> float:
    """1000 where figures are in thousands of m³. Their own headings tell, and only failing those the titles.

    >>> unit_factor(["Объём"], ["Расход за 2024, тыс. м³"]), unit_factor(["Объём"], ["7 850 руб. за 1000 м3"])
    (1000.0, 1.0)
    """
    own = _without_prices_and_bounds(headings)
    if re.search(rf"{_THOUSAND}(?![^\W\d])|{_THOUSAND}{_CUBIC}|\b1000 ?{_CUBIC}", own):
        return 1000.0
    if re.search(_CUBIC, own):
        return 1.0
    stated = _AMOUNT.sub(";", _THOUSAND_AS_UNIT.sub(" тыс", _without_prices_and_bounds(titles)))
    factors = {1000.0 if thousand else 1.0 for thousand in _UNIT.findall(stated)}
    if len(factors) > 1:
        raise BadValue(
            msg(
                "the titles speak of both m³ and thousands of m³. Write the unit in the figures' own heading."
            )
        )
    return factors.pop() if factors else 1.0


def _without_prices_and_bounds(texts: Sequence[Any]) -> str:
    return _PRICE_OR_BOUND.sub(";", " ; ".join(plain(str(text)).replace("_", " ") for text in texts))
