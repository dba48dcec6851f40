"""The main loop, its settings, and the presets that fill a DEAP toolbox for it."""
