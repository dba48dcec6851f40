"""The algorithms, one file each. An algorithm is a set of defaults and of registrations in a DEAP toolbox."""
