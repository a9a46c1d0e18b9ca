"""Segmenters that merge or grow regions."""
