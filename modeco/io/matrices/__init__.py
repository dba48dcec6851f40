"""Cost matrices between places, from any input, for tours and vehicle routes."""
