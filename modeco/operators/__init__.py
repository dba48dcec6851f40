"""Selection, variation and survival operators. Each takes a whole batch, with one random stream per row."""
