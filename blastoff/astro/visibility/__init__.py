"""When satellites and sites see each other.

`access` takes any orbit, site and limit, and is the search to use. Three others serve a genetic
planner's inner loop, and benchmarks/visibility.py times each against it:

- `arc_passes`: the windows of fixed sites under arcs of near-circular mean elements.
- `closest_approaches`: only the moment of each sunlit pass, over thousands of sites.
- `footprints`: only the time in view, over a whole grid at once.

`next_pass` serves sizing: one pass of a circular orbit, at any date, with nothing propagated.
"""
