"""Measures of segmentations and masks. Each rests on a tally that adds up over tiles.

In label images 0 is no data, or unlabelled in a reference. A measure with nothing to measure is NaN.
"""
