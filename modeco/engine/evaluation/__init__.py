"""Generations in which every evaluation is counted, as a budget or a costly function requires."""
