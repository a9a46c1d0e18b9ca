"""Arrays in, arrays out: no files, no GDAL, no global state."""
