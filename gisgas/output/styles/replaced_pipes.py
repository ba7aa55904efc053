"""The pipes that a layout replaces look as those that a connection would."""

from .connection_pipes import looks

__all__ = ["looks"]
