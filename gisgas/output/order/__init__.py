"""The shut-off order of an isolation, as pages of A4."""
