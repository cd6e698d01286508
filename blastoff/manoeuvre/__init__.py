"""The Pyomo manoeuvre block, its rules and its timing: what design and response share."""
