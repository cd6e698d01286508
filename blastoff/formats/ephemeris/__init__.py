"""Orbit files: element sets, CCSDS messages and our own constellations."""
