"""Which solutions stay: replacement for the population, and the archive of the best."""
