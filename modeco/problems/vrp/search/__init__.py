"""Simulated annealing on vehicle routes. docs/methods/vehicle-routing.md describes it."""
