"""The text formats of public instances."""
