"""The mark by which a calibrated scenario knows the layers that it was fitted to.

Its factors replace those of the project, so after an edit of the layers they may silently undo that edit.
"""

from dataclasses import replace

import pandas as pd

from .findings import Findings
from .fingerprint import fingerprint, has_fingerprint
from .project import Inputs, Project
from .revalidation import revalidate
from .settings import resolve_settings
from .text import msg

FITTED_TO = "calibration.fitted_to"


def with_mark(rows: pd.DataFrame, project: Project, inputs: Inputs) -> pd.DataFrame:
    """A scenario's rows, and one more that identifies the layers. `inputs` are the project's, or alike."""
    mark = {**dict.fromkeys(rows.columns), "layer": "", "field": FITTED_TO}
    mark["value"] = fingerprint(_layers_alone(project, inputs))
    return pd.DataFrame([*rows.to_dict("records"), mark], dtype=object)


def check_mark(project: Project, inputs: Inputs, findings: Findings) -> None:
    """Warn where the project's scenario was fitted to other layers than it has now."""
    mark = inputs.settings[FITTED_TO]
    if mark and project.base and not has_fingerprint(_layers_alone(project, inputs), mark):
        text = msg(
            "The layers were edited after the calibration, whose values may undo those edits. "
            "Calibrate again."
        )
        findings.add("calibration_outdated", text)


def _layers_alone(project: Project, inputs: Inputs) -> Inputs:
    """Those of the project as it stands, with no settings and no tables."""
    return replace(revalidate(project.base or project, inputs), settings=resolve_settings({}), tables={})
