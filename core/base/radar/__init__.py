"""Radar arrays: polarimetric matrices, their units, and the speckle filter."""
