"""Rephasing satellites in their own orbits for an emergency (Chen et al. 2015)."""
