"""From an orbit at one time to its states at others."""
