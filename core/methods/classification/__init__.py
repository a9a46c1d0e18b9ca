"""Supervised classification of segments: their features, their context, the learner and the smoothing."""
