"""The maps behind `toolbox.map`, and all contact with SCOOP."""
