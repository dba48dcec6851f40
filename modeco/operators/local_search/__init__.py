"""Pareto local search for any problem. docs/methods/local-search.md describes it."""
