"""Optional layers and fields, added to a project file."""

from ..io.additions import add_inputs, lacking_inputs

__all__ = ["add_inputs", "lacking_inputs"]
