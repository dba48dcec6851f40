"""Running an algorithm: the main loop, its scheduling, sessions, results and stored runs."""
