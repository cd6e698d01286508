"""How windows and networks are shown."""
