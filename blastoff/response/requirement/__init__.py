"""The least fuel that gives a sensor its views in time. See docs/response-method.md."""
