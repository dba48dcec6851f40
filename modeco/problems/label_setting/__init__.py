"""The exact front of paths through a graph, by multi-objective A*. Paths and small tours both use it."""
