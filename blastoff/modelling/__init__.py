"""`blastoff model`: the two-stage engine on a module of the user's own."""
