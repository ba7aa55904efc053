"""From the sizes that a calculation chose to the values of the pipes' own fields."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from ..model.edits import PipeEdits
from ..model.errors import InputError, Problem
from ..model.project import Inputs
from ..model.results import Results
from ..model.terms import TIER_NAMES
from ..model.text import msg
from ..model.values import parse_size
from .ratings import load_catalogues
from .splitting import no_pieces, split_pipes

AS_TYPED = "as typed"
"""Stands for the size of a segment that keeps what was typed on its pipe, be that a size or only a bore."""
_KIND = ["size", "material"]
_STILL_MS = 1e-6
"""A velocity below this is the solver's rounding."""


def segments_to_accept(results: Results, inputs: Inputs) -> pd.DataFrame:
    """The segments, with `AS_TYPED` and the typed bore where a size was chosen over a typed one for no gas.

    A segment that is closed, cut off or without load gets the least size of the catalogue, which says nothing
    of what it is there for. The exception is one that was widened for secure rings or for `sizing.scenarios`:
    it has gas in an outage, or in a scenario.
    """
    segments, settings = results["segments"], inputs.settings
    pipes = inputs["pipes"].loc[segments["pipe_fid"]].set_axis(segments.index, axis=0)
    bores = {size: parse_size(size).inner_mm for size in pipes["size"].unique() if size}
    typed_mm = pipes["inner_mm"].fillna(pipes["size"].map(bores).astype(float))
    is_needed = segments["velocity_ms"] > _STILL_MS
    if settings["sizing.rings"] == "secure":
        is_needed |= segments["min_kpa"].notna() & (segments["inner_mm"] > typed_mm)
    if settings["sizing.scenarios"]:
        is_needed |= segments["inner_mm"] > typed_mm
    stays = segments["chosen"].astype(bool) & typed_mm.notna() & ~is_needed
    material = pipes["material"].mask(pipes["material"] == "", settings["method.material"])
    return segments.assign(
        size=segments["size"].mask(stays, AS_TYPED),
        material=segments["material"].mask(stays, material),
        inner_mm=segments["inner_mm"].mask(stays, typed_mm),
    )


def chosen_segments(segments: pd.DataFrame, inputs: Inputs, pipes: Iterable[int] | None) -> pd.DataFrame:
    """The segments whose sizes the calculation chose: of all pipes, or of these feature ids."""
    chosen = segments[segments["chosen"].astype(bool)]
    if pipes is None:
        return chosen
    wanted = pd.Index(list(pipes))
    if len(unknown := wanted.difference(inputs["pipes"].index)):
        raise InputError(Problem(msg("there is no such pipe."), "pipes", int(fid)) for fid in unknown)
    return chosen[chosen["pipe_fid"].isin(wanted)]


def mixed_pipes(chosen: pd.DataFrame) -> list[int]:
    """The ids of the pipes whose segments were given several sizes or materials."""
    kinds = chosen.drop_duplicates(["pipe_fid", *_KIND])["pipe_fid"]
    return sorted(set(kinds[kinds.duplicated()].tolist()))


def accept_whole(chosen: pd.DataFrame, inputs: Inputs) -> PipeEdits:
    """Give each pipe the widest size of its segments, unless that does not suit its highest pressure.

    A pipe whose widest size is `AS_TYPED` is left as it is.
    """
    widest = _last_of_each_pipe(chosen, ["inner_mm"])
    is_taken = _suits_highest_zone(widest, chosen, inputs) & (widest["size"] != AS_TYPED)
    return PipeEdits(_size_fields(widest[is_taken]), no_pieces(inputs))


def accept_split(chosen: pd.DataFrame, segments: pd.DataFrame, inputs: Inputs, first_id: int) -> PipeEdits:
    """Split the pipes of the `chosen` segments where their sizes change. New ids count from `first_id`."""
    pieces = split_pipes(segments, chosen["pipe_fid"].unique(), inputs, first_id)
    whole = _last_of_each_pipe(chosen[~chosen["pipe_fid"].isin(pieces["source"])], [])
    # A piece that keeps what was typed needs no edit, since it starts as a copy of its pipe.
    sized = [frame[frame["size"] != AS_TYPED] for frame in (whole, pieces)]
    sizes = pd.concat([_size_fields(frame) for frame in sized]).sort_index()
    return PipeEdits(sizes, pieces.drop(columns=_KIND))


def _size_fields(sized: pd.DataFrame) -> pd.DataFrame:
    """The fields to write. `inner_mm` is cleared, since it would override the size."""
    return pd.DataFrame(sized[_KIND], dtype=object).assign(inner_mm=np.nan)


def _last_of_each_pipe(segments: pd.DataFrame, order: list[str]) -> pd.DataFrame:
    """The segment of each pipe that comes last in this order, by the pipe's id."""
    last = segments.sort_values(["pipe_fid", *order]).drop_duplicates("pipe_fid", keep="last")
    return last.set_axis(last["pipe_fid"].to_numpy(dtype=np.int64), axis=0)


def _suits_highest_zone(widest: pd.DataFrame, chosen: pd.DataFrame, inputs: Inputs) -> pd.Series:
    """Whether the widest size of each pipe has the material chosen for its highest pressure, and is rated for
    that pressure. The widest often lies in the lowest zone:

        steel 57x3                PE 160x9.1
        ───── 1200 kPa ─────(S)───── 3 kPa ─────
    """
    ranked = chosen.assign(rank=pd.Index(TIER_NAMES).get_indexer(chosen["tier"]))
    highest = _last_of_each_pipe(ranked, ["rank", "working_kpa", "inner_mm"])
    catalogues = load_catalogues(inputs)
    ratings = catalogues.groupby([_family(catalogues), "size"])["max_kpa"].max()
    rating_kpa = ratings.reindex(pd.MultiIndex.from_arrays([_family(widest), widest["size"]])).to_numpy()
    return (_family(widest) == _family(highest)) & ~(highest["working_kpa"] > rating_kpa)


def _family(pipes: pd.DataFrame) -> pd.Series:
    """The material of each row, with used steel counted as steel."""
    return pipes["material"].map(lambda name: name.partition("_")[0]).astype(object)
