"""Manoeuvres between near-circular orbits in one plane."""
