"""Two cases of `fleet_search` with budgets nearer the papers', over 4 seeds."""

from benchmarks.fleet_search import CASES, compare

if __name__ == "__main__":
    for case, times in (("reconfigure-tsunami", 5), ("rephase-case2", 8)):
        population, evaluations = CASES[case]
        compare(case, population, evaluations * times, 4)
