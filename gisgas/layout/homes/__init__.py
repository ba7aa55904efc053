"""Quarters and addresses from buildings."""
