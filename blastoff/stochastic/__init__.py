"""Two-stage stochastic programs. Nothing here knows of satellites."""
