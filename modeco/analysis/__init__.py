"""Measuring fronts, testing the differences between runs, and choosing a point."""
