"""`blastoff size`: the fewest satellites and stations that deliver a picture in time."""
