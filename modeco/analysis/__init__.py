"""Measuring and drawing fronts."""
