"""The functions of `girih.core`. Each converts a caller's arrays, and calls the methods that the jobs use."""
