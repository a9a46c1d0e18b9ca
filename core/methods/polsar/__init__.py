"""Radar arrays: polarimetric matrices, speckle filtering, decompositions and segmentation."""
