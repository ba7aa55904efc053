"""The existing network: where it is tapped, and what in it is replaced."""
