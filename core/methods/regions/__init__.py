"""Regions: connected pieces, the region graph, and the segmenters that merge or group."""
