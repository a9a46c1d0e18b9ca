"""Scratch folders, and putting outputs in their places. Standard library only."""
