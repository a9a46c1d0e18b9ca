"""What all methods share. The bottom layer: it imports nothing else of Girih."""
