"""Squaring: straight walls and right angles for polygons, in metres."""
