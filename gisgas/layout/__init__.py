"""Laying out a network along streets. `design.py` has the steps in order."""
