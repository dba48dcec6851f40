"""The main loop, the driver that steps it, and the scheduling of its work."""
