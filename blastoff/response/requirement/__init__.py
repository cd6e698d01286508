"""The least fuel that gives a sensor its views in time. docs/responses.md has the method."""
