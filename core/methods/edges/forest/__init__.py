"""Structured forests for edges (Dollar and Zitnick 2015): features, trees, detection and training."""
