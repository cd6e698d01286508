"""`blastoff saa` at the dissertation's size: n = 4,096, m = 32, n' = 131,072, two satellites.

The baseline is that of `benchmarks.design`. Long campaigns are timed on a small study. Times are
CPU time on one core, without start-up, except where two workers are compared with one.
"""

import contextlib
import sys
import warnings

import blastoff
from benchmarks.design import against_highs
from benchmarks.harness import cpu_s, report, run_command
from blastoff.core.bundled import bundled

STUDY = bundled("models/saa-two-satellites.toml")
SMALL = {"sample_size": 64, "replications": 4, "evaluation_size": 512, "workers": 1}


def dissertation() -> None:
    found = []
    against_highs(
        "The dissertation's study", lambda: found.append(blastoff.saa(STUDY, workers=1)), 100_003
    )
    (result,) = found
    report(
        "Answer",
        f"optimum in [{result.lower_bound.ci_low:.4f}, {result.upper_bound.ci_high:.4f}] min, gap "
        f"at most {result.gap:.1e}; period {result.design.period_min:.2f} min, "
        f"inclination {result.design.inclination_deg:.3f} degrees",
    )


def long_campaigns() -> None:
    def times_s(lengths: tuple[int, ...], **options: float) -> list[float]:
        return [cpu_s(lambda d=days: blastoff.saa(**options, days=d)) for days in lengths]

    def listed(seconds: list[float]) -> str:
        return ", ".join(f"{s:.1f}" for s in seconds) + " s"

    lengths = 2, 7, 14, 30
    for name, seconds in {
        "Small study, 30-degree cone: 2, 7, 14, 30 days": times_s(lengths, **SMALL, half_angle=30),
        "Default sizes, that cone: 2 and 30 days": times_s((2, 30), workers=1, half_angle=30),
    }.items():
        growth = seconds[-1] / seconds[0]
        report(name, f"{listed(seconds)}: {growth:.1f} times")
    overhead_s = times_s(lengths, **SMALL, burn_limit_min=1)
    report("Small study, no sensor, burn limit 1 min: 2, 7, 14, 30 days", listed(overhead_s))

    def refused() -> None:
        with contextlib.suppress(blastoff.InfeasibleError):
            blastoff.saa(days=90)

    report("Diagnosing the closed window of 90 days", f"{cpu_s(refused):.1f} s")


def workers() -> None:
    two, one = (run_command("blastoff", "saa", STUDY, "--workers", count) for count in (2, 1))
    peak_mb = 3 * two.peak_mb
    measured = f"{two.cpu_s:.0f} s of CPU, at most {peak_mb:.0f} MB in its three processes"
    report("Whole command, two workers", measured)
    gain = one.wall_s / two.wall_s
    same = "the same" if one.result == two.result else "DIFFERENT"
    report("Two workers against one", f"{gain:.2f} times faster, {same} numbers")


if __name__ == "__main__":
    warnings.simplefilter("ignore", blastoff.BlastoffWarning)
    blastoff.saa(**SMALL)
    for part in (dissertation, long_campaigns, workers):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
