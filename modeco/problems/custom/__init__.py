"""The problems that users define by their own functions."""
