"""One module for each algorithm id, from file to file."""
