"""The second stage: what a network downloads in one scenario."""
