"""`blastoff respond` and `compare`: the burns to make once the disaster is known."""
