"""Several dates of one place: composites, and the filling of their gaps."""
