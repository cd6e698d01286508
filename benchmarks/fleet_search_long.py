"""Chen's case 2 of `fleet_search` with a budget nearer the paper's, over 4 seeds."""

from benchmarks.fleet_search import CASES, compare

if __name__ == "__main__":
    population, evaluations = CASES["rephase-case2"]
    compare("rephase-case2", population, 8 * evaluations, 4)
