"""Reading and writing through GDAL and OGR."""
