"""The edits of a project that build a connection: the customer, its service line, and wider pipes."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import shapely

from ..design.accepting import AS_TYPED, accept_split
from ..design.splitting import no_pieces
from ..model.arrays import Json
from ..model.edits import SHARED_FIELDS, PipeEdits
from ..model.errors import InputError, Problem
from ..model.project import Inputs
from ..model.text import msg
from ..model.validation import validate
from ..workflow.calculate import calculate
from ..workflow.prepared import Prepared
from .customer import with_feature
from .places import Nearest
from .verdict import Verdict

_SAME_KPA, _SAME_SHARE = 5e-4, 1e-5
"""Pressures agree where they differ by less than the answer's last digit, or by this share."""


@dataclass(frozen=True, eq=False)
class Works:
    """What has to be laid for a customer. Geometries are in the CRS of the pipes."""

    prepared: Prepared
    """The project with the customer at its tap, as the last consumer."""
    segments: pd.DataFrame
    """Those of that project, with the sizes of the run."""
    tap: Nearest
    verdict: Verdict
    summary: Json

    @property
    def promised_kpa(self) -> float:
        """The pressure that the answer gives the customer, once all is laid."""
        return float(self.verdict.replaced_kpa if self.verdict.replacement else self.summary["after_kpa"])

    def consumer(self, name: str) -> dict[str, Any]:
        """The fields and the `geometry` of the new consumer. With no service line it stands at the tap."""
        asked = self.prepared.inputs["consumers"].iloc[-1]
        fields = {field: asked[field] for field in ("demand_m3h", "min_pressure_kpa", "tier")}
        place = shapely.Point(self.tap.xy if self.verdict.line else self.tap.on_pipe_xy)
        return _filled({"name": name, **fields, "geometry": place})

    def service_line(self, name: str) -> dict[str, Any] | None:
        """The fields and the `geometry` of the new pipe. It is level, and takes no gas along its way."""
        if self.verdict.line is None:
            return None
        tapped = self.prepared.inputs["pipes"].loc[self.summary["pipe_fid"]]
        ends: list[tuple[float, ...]] = [self.tap.on_pipe_xy, self.tap.xy]
        if (shape := tapped["geometry"]).has_z:
            height = shape.interpolate(shape.project(shapely.Point(ends[0]))).z
            ends = [(*end, height) for end in ends]
        fields = {
            "name": name,
            "tier": self.summary["tier"],
            "working_kpa": tapped["working_kpa"],
            "size": self.verdict.line.size,
            "material": self.verdict.line.material,
            "path_flow_m3h": 0.0,
            "geometry": shapely.LineString(ends),
        }
        return _filled(fields)

    def pipe_edits(self, first_id: int, *, keep_chosen: bool) -> PipeEdits:
        """The replacements, for which a pipe is split where only a part of it changes.

        With `keep_chosen` the sizes that gisgas chose are written too, since the next run would choose them
        anew for the new load. New pieces take the ids from `first_id` on.
        """
        inputs, segments, remedy = self.prepared.inputs, self.segments, self.verdict.replacement
        is_written = segments["chosen"].to_numpy(dtype=bool) & keep_chosen
        size, material = (segments[name].to_numpy(dtype=object) for name in ("size", "material"))
        if remedy:
            is_written = is_written | remedy.replaced
            size = np.where(remedy.replaced, remedy.sizes.size, size)
            material = np.where(remedy.replaced, remedy.sizes.material, material)
        if not is_written.any():
            return PipeEdits(pd.DataFrame(columns=["size", "material", "inner_mm"]), no_pieces(inputs))
        _refuse_sizes_of_scenario(segments["pipe_fid"][is_written], inputs)
        sized = segments.assign(size=np.where(is_written, size, AS_TYPED), material=material)
        edits = accept_split(sized[is_written], sized, inputs, first_id)
        base = self.prepared.project.base
        return _with_totals_of(validate(base), edits, inputs) if base and len(edits.pieces) else edits

    def tried_kpa(self, edits: PipeEdits) -> float:
        """The customer's pressure in a plain run of the edited project; NaN if it gets no gas.

        It is that of the picture of the load that the answer gives.
        """
        inputs = self.prepared.inputs
        pipes = edits.applied_to(inputs["pipes"])
        if line := self.service_line(""):
            pipes = with_feature(pipes, line, inputs.ground.crs)
        consumers = with_feature(inputs["consumers"].iloc[:-1], self.consumer(""), inputs.ground.crs)
        project = replace(self.prepared.project, pipes=pipes, consumers=consumers)
        pictures = [row["picture"] for row in self.summary["pictures"]]
        pressures = [
            calculate(project.with_settings({"method.offtakes": picture}))["consumers"]["calc_min_kpa"].iloc[
                -1
            ]
            for picture in (pictures if self.verdict.replacement else [self.summary["picture"]])
        ]
        return float(np.min(pressures))

    def agrees_with(self, pressure_kpa: float) -> bool:
        return bool(np.isclose(pressure_kpa, self.promised_kpa, rtol=_SAME_SHARE, atol=_SAME_KPA))


def _refuse_sizes_of_scenario(written: pd.Series, inputs: Inputs) -> None:
    """The scenario's size would win over the one that is written into the pipe with such an id."""
    pipes = inputs["pipes"]
    is_typed = inputs.is_changed("pipes", "size", "inner_mm", "material") & pipes.index.isin(written)
    text = msg(
        'the scenario "{name}" gives it a size of its own, which would override the new one. '
        "Change the size in that scenario, or ask about the project as it stands.",
        name=inputs.scenario,
    )
    if is_typed.any():
        raise InputError(
            Problem(text, "pipes", int(fid), name) for fid, name in pipes["name"][is_typed].items()
        )


def _filled(fields: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value != "" and not pd.isna(value)}


def _with_totals_of(standing: Inputs, edits: PipeEdits, in_scenario: Inputs) -> PipeEdits:
    """The edits with the project's own totals shared among the pieces, where a scenario types others."""
    pieces = edits.pieces.copy()
    length = pd.Series(shapely.length(np.asarray(pieces.geometry.values)), pieces.index)
    share = length / length.groupby(pieces["source"]).transform("sum")
    for name in SHARED_FIELDS:
        is_typed = pieces["source"].isin(in_scenario.changed.get(f"pipes.{name}", []))
        own = standing["pipes"][name].loc[pieces["source"]].to_numpy()
        pieces[name] = pieces[name].mask(is_typed, own * share)
    return replace(edits, pieces=pieces)
