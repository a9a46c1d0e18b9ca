"""Hybrid segmentation of polarimetric radar, and its display."""
