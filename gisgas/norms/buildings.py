"""What a map says of a building: its use and its storeys, from the words that people write."""

import math
import re
from collections.abc import Mapping

import pandas as pd

from ..model.spelling import fold
from .tables import load_table

MOST_STOREYS = 98
"""Registers write 99 for "not known"."""
_NUMBER = re.compile(r"(?<![0-9])-?[0-9]+(?:[.,][0-9]+)?")
_PLAN_LABEL = re.compile(r"([0-9]{1,2})[\s-]*(\w{0,2}[жн])", re.IGNORECASE)
_PRECEDENCE = ("outbuilding", "other", "block", "house", "dwelling", "unknown")


def uses_of_kinds(user_tables: Mapping[str, pd.DataFrame]) -> dict[str, str]:
    """The table `building_kinds`, by folded word. The user's rows come last, and so win."""
    table = load_table("building_kinds", user_tables)
    return dict(zip(map(fold, table["kind"]), table["use"], strict=True))


def read_kind(kind: str, uses: Mapping[str, str]) -> tuple[str, float]:
    """The use, or "" if the table does not know it; and the storeys of a plan's label, or NaN.

    Of several kinds the first counts, and of several words the one that says most.

    >>> uses = uses_of_kinds({})
    >>> read_kind("2КЖ", uses), read_kind("Дом культуры", uses), read_kind("house;garage", uses)
    (('dwelling', 2.0), ('other', nan), ('house', nan))
    """
    if (whole := fold(kind)) in uses or not whole:
        return uses.get(whole, "unknown"), math.nan
    if (label := _PLAN_LABEL.fullmatch(kind)) and fold(label[2]) in uses:
        return uses[fold(label[2])], read_storeys(label[1])
    first = re.sub(r"\b(не|non)[\s_-]+", r"\1", kind.split(";")[0], flags=re.IGNORECASE)
    found = {uses.get(fold(word)) for word in (first, *re.findall(r"\w{3,}", first))}
    return next((use for use in _PRECEDENCE if use in found), ""), math.nan


def read_storeys(text: str) -> float:
    """The largest number in a cell that can be a count of storeys, or NaN.

    >>> [read_storeys(text) for text in ("2;3", "1,50", "2-3", "5 эт.", "0", "-1", "999", "")]
    [3.0, 1.5, 3.0, 5.0, nan, nan, nan, nan]
    """
    numbers = [float(number.replace(",", ".")) for number in _NUMBER.findall(text)]
    return max((number for number in numbers if 1 <= number <= MOST_STOREYS), default=math.nan)
