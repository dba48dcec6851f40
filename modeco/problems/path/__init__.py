"""Paths from a source to a target, with a cost for each change of transport mode."""
