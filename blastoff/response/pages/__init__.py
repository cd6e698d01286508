"""How responses and comparisons are shown."""
