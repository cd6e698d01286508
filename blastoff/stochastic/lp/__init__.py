"""Linear programs: compiled from Pyomo, and solved by HiGHS or at many inputs at once."""
