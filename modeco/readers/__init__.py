"""From what a user types, such as a path or the name of an instance, to a problem."""
