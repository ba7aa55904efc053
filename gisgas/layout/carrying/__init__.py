"""What refers to features by id, carried from the input of a layout to its design."""
