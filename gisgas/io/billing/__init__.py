"""Billing exports and weather tables, read as they come."""
