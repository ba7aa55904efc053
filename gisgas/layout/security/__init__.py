"""Rings and valves."""
