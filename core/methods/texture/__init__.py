"""Texture spectral clustering (Akbarizadeh and Rahmani): a map of classes from tone and texture."""
