"""The fronts that other programs write."""
