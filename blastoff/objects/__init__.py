"""Python objects as the text of the files that they stand for."""
