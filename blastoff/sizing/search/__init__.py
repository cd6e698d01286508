"""The search for a fleet: Walker patterns first, and then free elements."""
