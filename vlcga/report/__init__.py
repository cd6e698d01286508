"""Fronts as results and pages."""
