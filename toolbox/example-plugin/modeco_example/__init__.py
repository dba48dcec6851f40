"""An example of a plug-in for MODECO. docs/extending.md in MODECO walks through it."""
