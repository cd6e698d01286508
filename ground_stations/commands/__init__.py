"""The function behind each command, and the result that it returns."""
