"""Satellite products as they are downloaded: Sentinel-1, Sentinel-2 and Landsat, in a folder or an archive."""
