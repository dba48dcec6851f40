"""The operators of surrogate-assisted search, which rates many moves with a model and evaluates the best."""
