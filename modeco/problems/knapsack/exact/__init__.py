"""The exact front of a knapsack problem. docs/methods/exact-knapsack.md describes the method and its terms.

Work is counted in steps of some ten nanoseconds.
"""
