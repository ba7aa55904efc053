"""Design and check town gas networks straight from GIS layers.

Names load on first use, so that importing the package costs nothing.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

_MODULES = {
    "InputError": "model.errors",
    "Project": "model.project",
    "Results": "model.results",
    "calculate": "workflow.calculate",
    "read_project": "api.files",
    "read_results": "api.files",
    "write_results": "api.files",
    "new_project": "api.files",
    "add_inputs": "api.additions",
    "import_project": "api.importing",
    "write_sheets": "api.sheets",
    "write_dxf": "api.sheets",
    "write_report": "api.report",
    "protection_zones": "api.protection",
    "compare": "api.compare",
    "plan": "api.design",
    "lay_out": "api.layout",
    "accept_sizes": "api.design",
    "capacity": "api.operations",
    "connect": "api.operations",
    "isolate": "api.operations",
    "outages": "api.operations",
    "scenarios": "api.scenarios",
    "meters": "api.metering",
    "calibrate": "api.calibration",
    "leak": "api.leaks",
}

__all__ = list(_MODULES)


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_MODULES[name]}", __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
