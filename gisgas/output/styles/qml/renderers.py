"""Which symbol a feature gets."""

from collections.abc import Sequence
from typing import NamedTuple
from uuid import UUID

from .markup import element
from .symbols import Symbol

OTHERWISE = "ELSE"
"""The test of a rule that takes what its siblings leave."""


class Rule(NamedTuple):
    """A line of the legend. One with `children` and no symbol is a heading over them."""

    label: str
    test: str
    symbol: Symbol | None = None
    children: Sequence["Rule"] = ()
    from_scale: float = 0
    to_scale: float = 0
    """With `from_scale`, the denominators between which it draws. Zero is no limit."""
    next_test: str = ""
    """A shorter test, which is enough for a feature that has failed the rules before this one."""
    equals: tuple[str, str] | None = None
    """The field and the text, if the test is that they are equal."""


def single(symbol: Symbol) -> str:
    return element("renderer-v2", element("symbols", symbol.xml("0")), type="singleSymbol")


def nothing() -> str:
    return element("renderer-v2", type="nullSymbol")


def by_rules(rules: Sequence[Rule]) -> str:
    """A feature is drawn by every rule whose test it passes, the later rules on top."""
    symbols: list[str] = []
    keys = (f"{{{UUID(int=number)}}}" for number in range(1, 10**6))

    def write(rule: Rule) -> str:
        attributes = {"key": next(keys), "label": rule.label, "filter": rule.test}
        scales = {"scalemindenom": rule.from_scale, "scalemaxdenom": rule.to_scale}
        attributes |= {name: f"{scale:.0f}" for name, scale in scales.items() if scale}
        if rule.symbol:
            attributes["symbol"] = str(len(symbols))
            symbols.append(rule.symbol.xml(attributes["symbol"]))
        return element("rule", *map(write, rule.children), **attributes)

    tree = element("rules", *map(write, rules), key=next(keys))
    return element("renderer-v2", tree, element("symbols", *symbols), type="RuleRenderer")
