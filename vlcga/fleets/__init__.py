"""Fleets in orbit and their coverage of targets: what the fleet planners share."""
