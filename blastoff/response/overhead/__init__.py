"""The dissertation's plan: every satellite exactly overhead, every day."""
