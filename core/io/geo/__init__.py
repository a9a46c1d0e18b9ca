"""Grids, coordinate systems and georeferencing."""
