"""Surface currents from NetCDF."""
