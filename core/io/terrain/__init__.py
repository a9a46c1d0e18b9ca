"""Elevation models, their geoid, and the map grid that a radar image is corrected to."""
