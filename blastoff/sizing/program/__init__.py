"""The two-stage program over a finite set of slots, which bounds what a search can find."""
