"""The rain catcher: a toy problem with an exact answer."""
