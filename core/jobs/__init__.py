"""File to file: one module for each algorithm, named after its id, and what they share."""
