"""The streets as they were surveyed, made into a graph."""
