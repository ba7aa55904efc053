"""From the readings of billing meters to a fitted load for each customer."""
