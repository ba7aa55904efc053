"""Symbols. `a + b` draws `b` over `a`. A size may be a number or an expression."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from ..palette import INK, PAPER, faded
from .markup import computed, element, option, rgba

Size = float | str
_SIZES = {"size": "size", "outline_width": "outlineWidth", "line_width": "outlineWidth"}
"""The options that are lengths, each with its name as a computed property."""


@dataclass(frozen=True)
class Part:
    kind: str
    options: Mapping[str, Any]
    expressions: Mapping[str, str] = field(default_factory=dict)
    inner: "Symbol | None" = None
    level: int = 0
    """Parts of a higher level are drawn over those of every feature at a lower one."""

    def times(self, factor: str) -> "Part":
        sizes = {
            name: f"({self.expressions.get(name, self.options[key])}) * {factor}"
            for key, name in _SIZES.items()
            if self.options.get(key)
        }
        if (offset := self.options.get("offset", "0,0")) != "0,0":
            sizes["offset"] = "array({} * {f}, {} * {f})".format(*offset.split(","), f=factor)
        return replace(self, expressions={**self.expressions, **sizes})


@dataclass(frozen=True)
class Symbol:
    kind: str
    parts: tuple[Part, ...]

    def __add__(self, over: "Symbol") -> "Symbol":
        return Symbol(self.kind, self.parts + over.parts)

    def times(self, factor: str) -> "Symbol":
        """With its sizes multiplied by an expression."""
        return Symbol(self.kind, tuple(part.times(factor) for part in self.parts))

    def raised(self, levels: int) -> "Symbol":
        """Drawn over the symbols of every feature that are raised less."""
        return Symbol(self.kind, tuple(replace(part, level=part.level + levels) for part in self.parts))

    def xml(self, name: str) -> str:
        layers = [
            element(
                "layer",
                option({key: str(value) for key, value in part.options.items()}),
                computed("data_defined_properties", part.expressions) if part.expressions else "",
                part.inner.xml(f"@{name}@{number}") if part.inner else "",
                **{"class": part.kind, "enabled": 1, "pass": part.level},
            )
            for number, part in enumerate(self.parts)
        ]
        return element("symbol", *layers, type=self.kind, name=name, alpha=1, clip_to_extent=1)


def marker(
    colour: str,
    size: Size,
    shape: str = "circle",
    *,
    outline: str = INK,
    outline_mm: float = 0.2,
    angle: float = 0,
    offset: tuple[float, float] = (0, 0),
) -> Symbol:
    """`shape` is one of QGIS's simple markers: circle, square, diamond, triangle, cross2…"""
    options = {
        "name": shape,
        "color": rgba(colour),
        "outline_color": rgba(outline),
        "outline_width": outline_mm,
        "joinstyle": "round",
        "size": 2.4 if isinstance(size, str) else size,
        "scale_method": "diameter",
        "angle": angle,
        "offset": f"{offset[0]},{offset[1]}",
    }
    return Symbol("marker", (Part("SimpleMarker", options, {"size": size} if isinstance(size, str) else {}),))


def ring(colour: str, size: float, width: float) -> Symbol:
    return marker(faded(PAPER, 0), size, outline=colour, outline_mm=width)


def letter(character: str, colour: str, size: float, *, offset: tuple[float, float] = (0, 0)) -> Symbol:
    options = {"chr": character, "font": "Arial", "font_style": "Bold", "color": rgba(colour), "size": size}
    return Symbol("marker", (Part("FontMarker", options | {"offset": f"{offset[0]},{offset[1]}"}),))


def line(colour: str, width: Size, dashes: str = "solid") -> Symbol:
    """`dashes` is solid, dash or dot."""
    options = {
        "line_color": rgba(colour),
        "line_width": 0.8 if isinstance(width, str) else width,
        "line_style": dashes,
        "capstyle": "round" if dashes == "solid" else "flat",
        "joinstyle": "round",
    }
    expressions = {"outlineWidth": width} if isinstance(width, str) else {}
    return Symbol("line", (Part("SimpleLine", options, expressions),))


def quick_line(colour: str, width: Size, *, computed_colour: str = "") -> Symbol:
    """For thousands of lines. Round ends would double the time that it takes to draw them."""
    (part,) = line(colour, width).parts
    options = {**part.options, "capstyle": "square", "joinstyle": "bevel"}
    colours = {"outlineColor": computed_colour} if computed_colour else {}
    return Symbol("line", (Part(part.kind, options, {**part.expressions, **colours}),))


def arrows(colour: str, size: Size, *, where: str = "true") -> Symbol:
    """An arrowhead at the middle of a line, along its direction. `size` is its width."""
    shape = {
        "symbol_name": "triangle",
        "color": rgba(colour),
        "outline_color": rgba(PAPER),
        "outline_width": 0.15,
        "symbol_width": 2.4,
        "symbol_height": 3.4,
        "angle": 90,
    }
    head = Symbol(
        "marker", (Part("EllipseMarker", shape, {"width": f"{size}", "height": f"1.4 * ({size})"}),)
    )
    options = {"placement": "centralpoint", "rotate": 1}
    return Symbol("line", (Part("MarkerLine", options, {"enabled": where}, head, level=1),))


def fill(
    colour: str, *, outline: str | None = None, outline_mm: float = 0.2, dashes: str = "solid"
) -> Symbol:
    options = {
        "color": rgba(colour),
        "style": "solid",
        "outline_color": rgba(outline or colour),
        "outline_style": dashes if outline else "no",
        "outline_width": outline_mm,
        "joinstyle": "round",
    }
    return Symbol("fill", (Part("SimpleFill", options),))
