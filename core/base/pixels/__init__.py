"""The one place that decides what a raster's numbers are: fill, band roles and radiometry."""
