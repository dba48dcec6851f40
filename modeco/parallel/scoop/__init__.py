"""Workers under SCOOP, on one host or several."""
