"""The first stage: which stations to open."""
