"""The factors that are fitted: on each load, on each kind of load, and on the friction of each material."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import shapely
from scipy import sparse

from ..demand.allocation import supply_zones
from ..demand.loads import ByKind
from ..hydraulics.case import Case
from ..model.arrays import Floats, Ints, Objects
from ..model.demand_terms import GROUPS
from ..model.project import Inputs
from ..model.terms import MATERIALS
from ..network.graphs import marked, pick
from ..workflow.prepared import Prepared
from .influence import Influence
from .prior import load_root
from .probes import Solved, stretches_at

Cell = tuple[str, int, str]
"""What a row of a scenario sets: a layer, a feature id and a field, or "", 0 and a setting."""

LOAD_LAYERS = ("quarters", "consumers", "pipes")
_KIND_SHARE = 1 / 3
"""The uncertainty of a whole kind, against that of one load."""
_WIDEST = np.log(20.0)


class Factors:
    """Arrays go by factor: the loads of each of `LOAD_LAYERS`, then `kinds`, then `materials`.

    The unknowns are independent, with a prior of mean 0 and variance 1. `root` turns them into the logarithms
    of the factors. A cell that is `held` gets no factor.
    """

    def __init__(self, cases: Sequence[Prepared], held: Collection[Cell]) -> None:
        inputs = cases[0].inputs
        self.rows = {layer: _loaded_rows(cases, layer, held) for layer in LOAD_LAYERS}
        self.kinds = [kind for kind in _kinds(cases) if ("", 0, f"demand.factors.{kind}") not in held]
        stated = {material for case in cases for material in np.unique(stated_materials(case.inputs))}
        self.materials = [
            name
            for name in MATERIALS
            if name in stated and ("", 0, f"method.loss_factors.{name}") not in held
        ]
        self.cells: list[Cell] = [
            *(
                (layer, fid, "load_factor")
                for layer, rows in self.rows.items()
                for fid in inputs[layer].index[rows].tolist()
            ),
            *(("", 0, f"demand.factors.{kind}") for kind in self.kinds),
            *(("", 0, f"method.loss_factors.{name}") for name in self.materials),
        ]
        self.places: Objects = np.concatenate(
            [_middles(inputs, layer, rows) for layer, rows in self.rows.items()]
        )
        """A point for each factor on a load."""
        self.root, self.local_count = self._root(cases[0])
        """The first so many unknowns are local: those of areas and of single loads."""

    def logs(self, unknowns: Floats) -> Floats:
        return np.clip(self.root @ unknowns, -_WIDEST, _WIDEST)

    def applied(self, prepared: Prepared, material: Ints, logs: Floats) -> Case:
        """The case with these factors. `material` is as `material_of` gives it."""
        case, loads = prepared.case, prepared.case.loads
        counts = [*map(len, self.rows.values()), len(self.kinds)]
        *of_layers, of_kinds, of_materials = np.split(np.exp(logs), np.cumsum(counts))
        by_row = {layer: np.ones(len(prepared.inputs[layer])) for layer in LOAD_LAYERS}
        for (layer, rows), factors in zip(self.rows.items(), of_layers, strict=True):
            by_row[layer][rows] = factors
        loads = loads.scaled(dict(zip(self.kinds, of_kinds, strict=True)))
        loads = replace(
            loads.scaled(1.0, consumers=by_row["consumers"]),
            quarters={kind: m3h * by_row["quarters"] for kind, m3h in loads.quarters.items()},
            pipes={kind: m3h * by_row["pipes"] for kind, m3h in loads.pipes.items()},
        )
        return replace(case, loads=loads, loss_factor=case.loss_factor * pick(of_materials, material, 1.0))

    def material_of(self, prepared: Prepared) -> Ints:
        """By segment, the place of its stated material in `materials`, or −1."""
        by_pipe = pd.Index(self.materials, dtype=object).get_indexer(stated_materials(prepared.inputs))
        return by_pipe[prepared.case.network.pipe]

    def jacobian(self, solved: Solved, material: Ints, influence: Influence) -> Floats:
        """The derivative of each reading by each unknown."""
        of_m3h = {layer: (draws @ influence.of_load.T).T for layer, draws in _draws(solved).items()}
        friction = replace(solved.losses, local=None).at(solved.state.flow_m3h)[0]
        of_stretch = material[solved.cascade.circuit.segment]
        by_material = friction[:, None] * (of_stretch[:, None] == np.arange(len(self.materials)))
        return self._by_unknown(solved.cascade.case, of_m3h, influence.of_loss @ by_material)

    def demand_jacobian(self, case: Case, inputs: Inputs) -> Floats:
        """The derivative of the whole demand by each unknown, as one row."""
        of_m3h = {layer: np.ones((1, len(inputs[layer]))) for layer in LOAD_LAYERS}
        return self._by_unknown(case, of_m3h, np.zeros((1, len(self.materials))))

    def _by_unknown(self, case: Case, of_m3h: Mapping[str, Floats], of_materials: Floats) -> Floats:
        """From the derivatives by each feature's m³/h, and by the logarithm of each material's factor."""
        of_loads, of_kinds = [], np.zeros((len(of_materials), len(self.kinds)))
        for layer, rows in self.rows.items():
            by_kind: ByKind = getattr(case.loads, layer)
            total_m3h = sum(by_kind.values(), np.zeros(of_m3h[layer].shape[1]))
            of_loads.append(of_m3h[layer][:, rows] * total_m3h[rows])
            for column, kind in enumerate(self.kinds):
                if kind in by_kind:
                    of_kinds[:, column] += of_m3h[layer] @ by_kind[kind]
        return np.asarray((self.root.T @ np.hstack([*of_loads, of_kinds, of_materials]).T).T)

    def _root(self, prepared: Prepared) -> tuple[sparse.csr_matrix, int]:
        inputs, network = prepared.inputs, prepared.case.network
        of_pipes = np.full(len(inputs["pipes"]), -1)
        of_pipes[network.pipe] = network.supply_zone[network.start]
        by_layer = (*supply_zones(network, prepared.contours), of_pipes)
        zone = np.concatenate([zones[rows] for zones, rows in zip(by_layer, self.rows.values(), strict=True)])
        xy = inputs.ground.to_metres(shapely.get_coordinates(self.places))
        load, loss = (
            np.log1p(inputs.settings[f"calibration.{of}_error_pct"] / 100) for of in ("load", "loss")
        )
        others = np.repeat([_KIND_SHARE * load, loss], [len(self.kinds), len(self.materials)])
        of_loads, local_count = load_root(xy, zone)
        return sparse.block_diag([load * of_loads, sparse.csr_matrix(np.diag(others))], "csr"), local_count


def stated_materials(inputs: Inputs) -> Objects:
    """By pipe, the material whose loss factor it takes."""
    stated = inputs["pipes"]["material"].to_numpy(dtype=object)
    return np.where(stated == "", inputs.settings["method.material"], stated)


def _loaded_rows(cases: Sequence[Prepared], layer: str, held: Collection[Cell]) -> Ints:
    features = cases[0].inputs[layer]
    flows = [m3h for prepared in cases for m3h in getattr(prepared.case.loads, layer).values()]
    is_held = features.index.isin([fid for of, fid, field in held if (of, field) == (layer, "load_factor")])
    is_drawn = ~(features.geometry.isna() | features.geometry.is_empty).to_numpy()
    return np.flatnonzero((sum(flows, np.zeros(len(features))) > 0) & is_drawn & ~is_held)


def _kinds(cases: Sequence[Prepared]) -> list[str]:
    """The kinds that have a load. One alone needs no factor, since those of its features do the same."""
    loaded = {
        kind
        for prepared in cases
        for layer in LOAD_LAYERS
        for kind, m3h in getattr(prepared.case.loads, layer).items()
        if m3h.any()
    }
    return [kind for kind in GROUPS if kind in loaded] if len(loaded) > 1 else []


def _middles(inputs: Inputs, layer: str, rows: Ints) -> Objects:
    return np.asarray(shapely.centroid(np.asarray(inputs[layer].geometry.values)[rows]), dtype=object)


def _draws(solved: Solved) -> dict[str, sparse.csr_matrix]:
    """For each layer of loads, the share of each feature's m³/h that each point of the circuit draws.

    It serves derivatives only, so it leaves out the pooling of flats and takes concentrated offtakes as even.
    """
    circuit, case = solved.cascade.circuit, solved.cascade.case
    network, placement, points = case.network, case.loads.placement, len(circuit.zone)
    quarters, segments = placement.from_quarters.shape[1], len(network.start)

    def along(
        rows: Ints, count: int, stretch: Ints, flow: Floats, share: Floats | float
    ) -> sparse.csr_matrix:
        """Each row's flow, parted between the ends of its stretch."""
        ends = np.concatenate([circuit.start[stretch], circuit.end[stretch]])
        flows = np.concatenate([flow * (1 - share), flow * share])
        return sparse.csr_matrix((flows, (np.tile(rows, 2), ends)), shape=(count, points))

    part = circuit.length_m / network.length_m[circuit.segment]
    stretches, pipe_part = np.arange(len(part)), part * placement.pipe_share[circuit.segment]
    of_segments = along(circuit.segment, segments, stretches, part, 0.5)
    addresses = placement.addresses
    is_spread = sparse.csr_matrix(~marked(quarters, addresses.quarter)[:, None])
    of_quarters = (placement.from_quarters.T @ (placement.to_segments.T @ of_segments)).multiply(is_spread)
    fed = np.flatnonzero(network.open[addresses.segment])
    stretch, share = stretches_at(circuit, addresses.segment[fed], addresses.share[fed])

    attached = np.flatnonzero(network.consumer_node >= 0)
    at_nodes = (np.ones(len(attached)), (attached, network.consumer_node[attached]))
    pipes = len(next(iter(case.loads.pipes.values())))
    return {
        "quarters": of_quarters
        + along(addresses.quarter[fed], quarters, stretch, addresses.flow_m3h[fed], share),
        "consumers": sparse.csr_matrix(at_nodes, shape=(placement.consumer_count, points)),
        "pipes": along(network.pipe[circuit.segment], pipes, stretches, pipe_part, 0.5),
    }
