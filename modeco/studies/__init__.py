"""Studies: many runs over algorithms, instances and seeds, with their statistics and reports."""
