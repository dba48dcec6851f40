"""Reading the fronts that other programs write."""
