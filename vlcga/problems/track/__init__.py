"""Observation schedules that track a satellite best for a budget (Greco et al.)."""
