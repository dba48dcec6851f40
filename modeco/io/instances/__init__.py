"""The text formats of public instances: TSPLIB, Solomon's, road networks and plain lines of numbers."""
