"""Ocean routes for platforms that calibrate satellites with mirrors (Yu, chapter 4)."""
