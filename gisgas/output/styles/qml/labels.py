"""Labels, with a white halo."""

import math
from typing import Literal

from ..palette import INK, PAPER
from .markup import element, rgba
from .scales import is_close_up, last_scale

Place = Literal["beside", "inside", "above", "below"]
_PLACEMENTS: dict[str, dict[str, object]] = {
    "beside": {"placement": 6, "predefinedPositionOrder": "TR,TL,BR,BL,R,L,TSR,BSR", "offsetType": 1},
    "inside": {"placement": 4},
    "above": {"placement": 2, "placementFlags": 10},
    "below": {"placement": 2, "placementFlags": 12},
}
_OTHER_FONTS = ("Liberation Sans", "DejaVu Sans")


def labels(
    expression: str,
    place: Place,
    *,
    points: float = 7.5,
    colour: str = INK,
    bold: bool = False,
    up_to_scale: int = 0,
    crowding_scale: float = math.inf,
    priority: int = 5,
    gap_mm: float = 0.4,
    room_mm: float = 0,
    keep_clear: float = 0.6,
) -> str:
    """`up_to_scale` hides them on smaller maps, and `room_mm` on lines and polygons smaller than that.

    They are hidden beyond `crowding_scale` too, unless a print layout keeps them.
    `keep_clear`, 0 to 2, is how firmly other labels are kept off the features.
    """
    if crowding_scale < (up_to_scale or math.inf):
        expression = f"if({is_close_up(crowding_scale)}, {expression}, NULL)"
        up_to_scale = int(min(last_scale(crowding_scale), up_to_scale or math.inf))
    style = element(
        "text-style",
        element("families", *(element("family", name=name) for name in _OTHER_FONTS)),
        element("text-buffer", bufferDraw=1, bufferSize=0.6, bufferColor=rgba(PAPER), bufferOpacity=0.85),
        fieldName=expression,
        isExpression=1,
        fontFamily="Arial",
        fontSize=points,
        fontSizeUnit="Point",
        fontWeight=75 if bold else 50,
        namedStyle="Bold" if bold else "Regular",
        textColor=rgba(colour),
        textOpacity=1,
        multilineHeight=1,
    )
    settings = element(
        "settings",
        style,
        element("text-format", multilineAlign=1 if place == "inside" else 3),
        element("placement", dist=gap_mm, distUnits="MM", priority=priority, **_PLACEMENTS[place]),
        element(
            "rendering",
            drawLabels=1,
            scaleVisibility=bool(up_to_scale),
            scaleMin=0,
            scaleMax=up_to_scale,
            minFeatureSize=room_mm,
            obstacle=place != "inside",
            obstacleFactor=keep_clear,
        ),
    )
    return element("labeling", settings, type="simple")


def lines_of(*expressions: str) -> str:
    """An expression that puts each of these that is filled on a line of its own."""
    ended = ", ".join(f"({expression}) || '\\n'" for expression in expressions)
    return f"trim(concat({ended}))"
