"""The kinds of problem, one folder each. `catalogue.py` lists them."""
