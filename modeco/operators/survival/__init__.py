"""Survival selection: which solutions stay in the population and in the archive."""
