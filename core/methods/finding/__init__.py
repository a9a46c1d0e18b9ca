"""Finds every object that is like a few examples, among the nodes of the tree of merges."""
