"""`blastoff solve` and `saa`: the orbits to launch into."""
