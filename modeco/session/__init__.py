"""Starting, resuming and ending a run, and its result."""
