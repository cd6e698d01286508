"""Genetic planners on variable-length chromosomes."""
