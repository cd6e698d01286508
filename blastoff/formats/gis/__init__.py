"""Areas, land and coastlines."""
