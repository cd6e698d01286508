"""Published algorithms other than the VLC GA, which run in the same loop."""
