"""One module for each algorithm, named after its id, with a `LISTING`. `framework` turns them into QGIS algorithms."""
