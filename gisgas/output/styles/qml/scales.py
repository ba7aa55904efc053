"""What counts as close up. A scale is its denominator, so a greater one is further away."""

_PRINT_SCALE = 8000
"""A print layout leaves nothing out up to this scale, which takes in a plan at 1:7500."""


def is_close_up(crowding_scale: float) -> str:
    """An expression that holds up to `last_scale` in a print layout, and up to this scale elsewhere.

    QGIS works it out for each feature that is drawn from afar too, so that case comes first.
    """
    return (
        f"CASE WHEN @map_scale > {last_scale(crowding_scale):.0f} THEN false"
        f" WHEN @map_scale > {crowding_scale:.0f} THEN @layout_dpi IS NOT NULL ELSE true END"
    )


def last_scale(crowding_scale: float) -> float:
    """The furthest scale at which any map is close up."""
    return max(crowding_scale, _PRINT_SCALE)
