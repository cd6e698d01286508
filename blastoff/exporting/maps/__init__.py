"""Any result or orbit file as a map: its `subject`, the `views` in it, and their `drawing`."""
