"""Pretrained networks, as forward passes in NumPy."""
