"""Disasters, sites and access reports, as agencies publish them."""
