"""The model held against gauges: factors, suspects, and places for more gauges."""
