"""The orbit design models, and the plans that fly them."""
