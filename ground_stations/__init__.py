"""Where to build or rent ground stations."""
