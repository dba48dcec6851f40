"""Published multi-objective algorithms, for comparison."""
