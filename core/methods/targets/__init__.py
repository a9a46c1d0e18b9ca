"""Saliency maps, stable regions, and the ranked target regions made from the two."""
