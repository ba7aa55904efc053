"""The new branches, each with its cost for each home."""

from geopandas import GeoDataFrame

from ..model.arrays import Json
from ..model.results import Results
from .fitting import Fitted


def list_branches(fitted: Fitted, results: Results) -> tuple[dict[str, GeoDataFrame], Json]:
    """The study layers, and their summary. `results` are those of the fitted design."""
    return {}, {}
