"""Radar products. Each format's reader lists named planes, and `assembly` makes a matrix stack of them."""
