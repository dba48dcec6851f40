"""The algorithms that work only on tours: DE before the thesis (its section 3.2), and a memetic algorithm."""
