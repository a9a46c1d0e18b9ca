"""Picking: the object that a click or a box marks."""
