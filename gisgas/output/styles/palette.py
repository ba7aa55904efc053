"""The colours of the maps. Red is kept for what is wrong.

Colours that share a map stay apart for eyes that lack any one kind of cone: see test_palette.py.
"""

from collections.abc import Sequence

INK = "#22272e"
PAPER = "#ffffff"
NEUTRAL = "#85868f"
MUTED = "#b8bcb2"
WRONG = "#d4161b"
SHORT = "#f2d61c"
"""Below the required pressure, in a study. It is light, so lines and rings of it have a dark edge."""
CUT_OFF = "#2a1457"
LOWER = "#7dd0ff"
FINE = "#3ca77a"

TIERS = {"low": "#2c75bb", "medium": "#d98203", "high": "#872280"}
SEVERITIES = {"error": WRONG, "warning": SHORT, "note": "#5da9dd"}

PRESSURE = ("#f6d32d", "#7ac74f", "#21a187", "#2d6f8e", "#433880")
"""Lightness falls steadily along each ramp, so that it reads in grey print and to colour-blind eyes."""
TIER_PRESSURES = {
    "low": ("#7edcf5", "#1384df", "#14247c"),
    "medium": ("#f7db3a", "#e89f16", "#c97800"),
    "high": ("#c4a0b0", "#925a7c", "#42202f"),
}
"""Each in the hue of its tier, so that no pressure of one tier looks like one of another."""
TIER_CLASSES = {"low": 6, "medium": 4, "high": 4}
"""The most shades of each of those ramps that can be told apart."""
INTENSITY = ("#f5d060", "#f29a5e", "#cf6a9a", "#8a45b0", "#2f1a70")
CATEGORIES = (
    *("#3669d4", "#e78d01", "#63986d", "#81213c", "#11bae4", "#90605a"),
    *("#cd61b0", "#22376b", "#e4be1c", "#7257a1", "#83b372", "#0a576d"),
)


def shades(ramp: Sequence[str], count: int) -> list[str]:
    """Colours at even steps along a ramp, from its first to its last.

    >>> shades(["#000000", "#ff0000"], 3)
    ['#000000', '#800000', '#ff0000']
    """
    colours = []
    for step in range(count):
        position = (step / (count - 1) if count > 1 else 1) * (len(ramp) - 1)
        below = min(int(position), len(ramp) - 2)
        pairs = zip(bytes.fromhex(ramp[below][1:]), bytes.fromhex(ramp[below + 1][1:]), strict=True)
        colours.append("#" + bytes(round(a + (b - a) * (position - below)) for a, b in pairs).hex())
    return colours


def faded(colour: str, opacity: float) -> str:
    """#rrggbb as #rrggbbaa."""
    return f"{colour[:7]}{round(255 * opacity):02x}"
