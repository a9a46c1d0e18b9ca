"""Superpixels: segments of about one size."""
