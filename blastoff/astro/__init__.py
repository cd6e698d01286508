"""Astrodynamics shared by all three packages: arrays in, arrays out."""
