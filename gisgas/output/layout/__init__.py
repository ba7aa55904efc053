"""The answer of a layout, part by part."""
