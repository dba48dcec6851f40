"""What every other package builds on: arrays, random streams, dominance, populations and `Problem`."""
