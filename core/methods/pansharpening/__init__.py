"""Pansharpening: the detail of a panchromatic band, given to coarser multispectral bands."""
