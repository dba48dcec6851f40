"""The travelling salesman problem with any number of objectives, a tour being a set of edges."""
