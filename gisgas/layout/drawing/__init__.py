"""Routes drawn as the pipes of a project."""
