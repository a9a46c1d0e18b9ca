"""The features of each segment of a scene, gathered across tiles."""
