"""What is solved: the protocol that the search relies on, and the problems that follow it."""
