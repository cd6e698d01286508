"""The built-in planning problems, one package each."""
