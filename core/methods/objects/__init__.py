"""Whole objects: a learnt tree of merges and its cut, and the watershed."""
