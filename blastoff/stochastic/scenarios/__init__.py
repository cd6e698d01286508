"""Pyomo scenarios as arrays, checked once for every method, and their second stages."""
