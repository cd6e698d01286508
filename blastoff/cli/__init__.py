"""The `blastoff` command, and the plumbing that all three commands share."""
