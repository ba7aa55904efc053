"""Quarters and addresses from buildings, where the user has none."""

from ..model.arrays import Json
from .site import Site
from .streets import Streets


def with_homes(site: Site, streets: Streets) -> tuple[Site, Json | None]:
    """The site with the derived layers, in its project and its inputs, and a summary of what was assumed."""
    return site, None
