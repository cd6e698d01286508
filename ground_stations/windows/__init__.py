"""When the fleet sees targets and stations."""
