"""`blastoff export`: results as files that other tools read."""
