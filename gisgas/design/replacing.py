"""The cheapest replacement of existing pipes that makes a network meet its pressure limits."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from ..hydraulics.cascade import Cascade
from ..hydraulics.case import Case, Sizes
from ..model.arrays import Bools, Floats, Ints
from ..model.findings import Findings
from ..model.progress import Progress, silent, within
from ..model.project import Inputs
from ..network.graphs import marked, max_by, pick
from ..network.network import Network
from .copies import copy_in, side_by_side
from .menu import Menu, make_menu
from .optimal import optimal, optimal_for_pictures
from .repair import repair
from .runs import find_feeders, find_runs, lengthened
from .stages import Placed, Sizing, directed
from .task import Task

_SAME_SIZE = 1.1
"""A new bore up to this many times a laid one is the same size, with another wall or of another material."""
_LONG_RUN = 3
"""Times `sizing.min_run_m`. A run that is longer may be replaced on one side of a tap alone."""


@dataclass(frozen=True, eq=False)
class Replacement:
    sizes: Sizes
    replaced: Bools
    """By segment."""
    cost: float
    priced: bool
    """The cost is money. Otherwise it is bore × length, in mm·m."""
    feasible: bool


class _LaidMenu(Menu):
    """Choice 0 is the pipe that is laid, if there is one. It may stay even if it is wider than its feeder."""

    def widening(self, choice: Ints) -> Ints:
        runs = super().widening(choice)
        feeders = self.feeder[runs]
        is_same_size = self.inner_mm(choice[runs], runs) <= _SAME_SIZE * self.inner_mm(
            choice[feeders], feeders
        )
        stays = self.price(choice) == 0
        return runs[~stays[runs] & ~(is_same_size & stays[feeders])]


def cheapest_replacement(
    case: Case,
    sizes: Sizes,
    inputs: Inputs,
    progress: Progress = silent,
    *,
    keeps_reserve: bool = False,
    pictures: Sequence[Case] = (),
    tap: int | None = None,
    among: Bools | None = None,
) -> Replacement:
    """Keeping a pipe costs nothing, even above the velocity limit. A wider one costs what it does new.

    New pipes keep the rules of `sizing.min_run_m`. `pictures` are the case with its loads placed otherwise,
    and their limits are met too. `tap` is the node of a new customer. Only the segments `among` may change.
    Those that have no bore in `sizes` are sized in the same search, and count in the cost.
    """
    is_wanted = case.network.open if among is None else case.network.open & among
    run, menu = _runs_to_replace(case, sizes, inputs, is_wanted, tap)
    sizing = Sizing(case, sizes, run, menu, inputs, keeps_reserve=keeps_reserve)
    start = np.zeros_like(menu.last)
    search = _Search(sizing, [directed(picture, sizing.sized(start)) for picture in pictures])
    choice = sizing.design(directed(case, sizing.sized(start)), start, search.cheapest, progress)
    choice, feasible = sizing.confirm(choice, search.mended)
    feasible &= all(replace(sizing, case=picture).confirm(choice, search.mended)[1] for picture in pictures)
    replaced = (pick(choice, run, 0) > 0) & ~np.isnan(sizes.inner_mm)
    new = replace(sizing.sized(choice), chosen=sizes.chosen | replaced)
    return Replacement(new, replaced, menu.cost(choice), menu.priced, feasible)


@dataclass(frozen=True, eq=False)
class _Search:
    sizing: Sizing
    pictures: list[Cascade]

    def cheapest(self, placed: Placed, choice: Ints, progress: Progress) -> Ints:
        """For the first picture, and then for all together if another one fails."""
        task, share = placed.task, 0.3 if self.pictures else 1.0
        widened = repair(task, task.solve(choice[placed.runs]))
        trial = optimal(task, widened, within(progress, 0.0, share))[0]
        if self.pictures:
            task = self._in_all_pictures(placed, choice)
            if not (trial := task.solve(trial.choice)).feasible:
                trial = optimal_for_pictures(task, trial, within(progress, share, 1.0))
        return trial.choice

    def mended(self, placed: Placed, choice: Ints, progress: Progress) -> Ints:
        task = self._in_all_pictures(placed, choice)
        return repair(task, task.solve(choice[placed.runs])).choice

    def _in_all_pictures(self, placed: Placed, choice: Ints) -> Task:
        sizing = self.sizing
        copies = [
            copy
            for each in self.pictures
            if (
                copy := copy_in(
                    each, placed, sizing, sizing.sized(choice), sizing.wished_kpa(each), is_changed=True
                )
            )
        ]
        return side_by_side(placed, copies) if copies else placed.task


def _runs_to_replace(
    case: Case, sizes: Sizes, inputs: Inputs, is_wanted: Bools, tap: int | None
) -> tuple[Ints, Menu]:
    """The run of each segment, and the sizes on offer to each run."""
    network, least_m = case.network, case.settings["sizing.min_run_m"]
    run = find_runs(network, is_wanted)
    if not least_m:
        return run, make_menu(case, sizes, run, inputs, Findings(inputs), replacing=True)
    run = _lengthened_alike(run, network, sizes, least_m, tap)
    offer = partial(
        make_menu,
        case,
        sizes,
        run,
        inputs,
        Findings(inputs),
        replacing=True,
        feeder=_feeders_alike(run, network, sizes),
    )
    menu = offer(least_inner_mm=pick(_least_bores_mm(offer()), run, 0.0))
    return run, _LaidMenu(**vars(menu))


def _feeders_alike(run: Ints, network: Network, sizes: Sizes) -> Ints:
    """By run, its feeder. As in sizing, a laid pipe sets no limit to one that is still to be laid."""
    feeder = find_feeders(run, network)
    is_to_lay = marked(len(feeder), run[(run >= 0) & np.isnan(sizes.inner_mm)])
    return np.where(is_to_lay == is_to_lay[feeder], feeder, -1)


def _lengthened_alike(run: Ints, network: Network, sizes: Sizes, least_m: float, tap: int | None) -> Ints:
    """Runs of one laid pipe, joined up to `least_m`. A tap counts as a tee where it would lie inside a long
    run, so that a kilometre is not replaced for the sake of its first metres.
    """
    laid = pd.DataFrame(
        {name: getattr(sizes, name) for name in ("size", "material", "inner_mm", "roughness_mm")}
    )
    stock = laid.fillna({"inner_mm": 0.0}).groupby(list(laid), sort=False).ngroup().to_numpy()
    joined = lengthened(run, network, stock, least_m)
    at_tap = joined[(network.start == tap) | (network.end == tap)]
    is_inside = len(at_tap) == 2 and at_tap[0] == at_tap[1]
    if tap is None or not is_inside or network.length_m[joined == at_tap[0]].sum() <= _LONG_RUN * least_m:
        return joined
    # No runs are joined across a station, as across a tee.
    return lengthened(
        run, replace(network, station_inlet=np.append(network.station_inlet, tap)), stock, least_m
    )


def _least_bores_mm(menu: Menu) -> Floats:
    """By run, the bore that a new pipe needs so as to be no neck between wider ones on its dead end.

        ━━110━━╾──40──╼━━90━━     the 40 is replaced by 90 at least

    It is that of the widest pipe that the run feeds, or that of its own feeder if that is less. Where the
    catalogue has no such size, it is that of the next below.
    """
    feeder, laid_mm = menu.feeder, menu.inner_mm(np.zeros_like(menu.last))
    fed_mm = max_by(feeder[feeder >= 0], laid_mm[feeder >= 0], len(feeder), 0.0)
    wanted_mm = np.minimum(fed_mm, pick(laid_mm, feeder, np.inf))
    choice = menu.at_least(wanted_mm)
    is_too_wide = menu.inner_mm(choice) > _SAME_SIZE * wanted_mm
    return menu.inner_mm(np.maximum(choice - is_too_wide, 0))
