"""Files: TSPLIB instances, named data sets and the run folder."""
