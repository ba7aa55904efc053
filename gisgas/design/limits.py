"""Findings about limits that no choice of sizes can meet."""

import numpy as np

from ..hydraulics.limit_checks import point_places
from ..model.arrays import Floats
from ..model.findings import Findings
from ..model.project import Inputs
from ..model.text import Text, msg
from ..network.graphs import least_by
from .stages import Placed
from .task import MET


def report_limits(placed: Placed, inputs: Inputs, findings: Findings, out: int | None = None) -> None:
    """In each network, the worst places where even the widest pipes break a limit. `out` is a segment."""
    task, best, cascade = placed.strict, placed.strict.widest, placed.cascade
    circuit, fid = task.circuit, np.asarray(inputs["pipes"].index)[cascade.case.network.pipe]

    def add(text: Text, stretch: int, at: Floats | None = None) -> None:
        if out is not None:
            text = msg(
                "with pipe {pipe} out, {problem}", pipe=findings.called("pipes", fid[out]), problem=text
            )
        findings.add("no_feasible_size", text, "pipes", fid[circuit.segment[stretch]], at)

    stretch_at = np.zeros(len(task.need), dtype=np.intp)
    stretch_at[circuit.start] = stretch_at[circuit.end] = np.arange(len(circuit.start))
    short = np.flatnonzero(best.shortfall > MET)
    short = short[least_by(circuit.zone[short], -best.shortfall[short])]
    for point, at in zip(short, point_places(cascade, placed.points[short]), strict=True):
        text = msg(
            "no choice of sizes meets the limit of {limit:.3f} kPa here: the widest pipes leave "
            "{pressure:.3f} kPa. Add a feed, raise the set point, or empty the sizes on the way.",
            limit=cascade.required_kpa[placed.points[point]],
            pressure=max(circuit.pressure_kpa(best.potential)[point], 0),
        )
        add(text, stretch_at[point], at)
    fast = np.flatnonzero(task.limit_ms < placed.task.limit_ms)
    for stretch in fast[least_by(circuit.zone[circuit.start[fast]], -placed.task.limit_ms[fast])]:
        text = msg(
            "no size keeps its {flow:.1f} m³/h within the limit of {limit} m/s. "
            "Add a feed or a parallel pipe, or use a catalogue with wider pipes.",
            limit=task.limit_ms[stretch],
            flow=abs(best.flow[stretch]),
        )
        add(text, stretch)
