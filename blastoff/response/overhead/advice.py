"""The smallest changes that make an overhead plan possible, each tried before it is offered."""

import bisect
from collections.abc import Callable, Sequence
from typing import Any

from blastoff.manoeuvre.rules import Rules

_LARGEST_BURN_MIN = 10.0
_LONGEST_TRANSITION_DAYS = 14


def advice(rules: Rules, both: bool, works: Callable[..., bool]) -> str:
    """`works(**change)` says whether the whole fleet has a plan with these options changed."""

    def least(key: str, values: Sequence[Any]) -> list[str]:
        """The first of the values that works, if the last does."""
        if not (values and works(**{key: values[-1]})):
            return []
        first = bisect.bisect(values[:-1], False, key=lambda value: works(**{key: value}))
        return [f"--{key.replace('_', '-')} {values[first]:g}"]

    limits = (float(f"{rules.burn_limit_min * 1.1**step:.2g}") for step in range(1, 400))
    cures = [
        *["--passes ascending"] * (both and works(passes="ascending")),
        *least("burn_limit_min", sorted({min(limit, _LARGEST_BURN_MIN) for limit in limits})),
        *least("transition_days", range(rules.transition_days + 1, _LONGEST_TRANSITION_DAYS + 1)),
        *least("days", range(rules.days - 1, 0, -1)),
    ]
    return f"This would work: {'; or '.join(cures)}." if cures else "Widen those limits."
