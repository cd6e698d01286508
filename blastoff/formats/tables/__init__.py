"""The one table reader, and CSV output."""
