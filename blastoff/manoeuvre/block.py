"""One satellite's manoeuvres as a Pyomo block. docs/orbit-design.md derives it. Times are
minutes."""

from typing import Any

from blastoff.manoeuvre.rules import DAY_MIN, MISS_PENALTY, Rules
from blastoff.manoeuvre.timing import Descent
from blastoff.stochastic.lp.pyomo_core import pyo


def add_manoeuvres(
    block: Any, rules: Rules, count: int, launch_period: Any, arrival: Any, way: Descent | None
) -> None:
    """The second stage: one satellite's burns, with `count` revolutions before it arrives.

    Revolution j runs from A to A, and may hold a Hohmann transfer that burns at A and at B.
    `launch_period`, `arrival` and the times in `way` may be numbers or expressions.
    """
    flyovers = [count + 1 + rules.revolutions * day for day in range(rules.days + 1)]
    revolutions = range(1, flyovers[-1] + 1)
    movable = [j for j in revolutions if j not in flyovers]

    # Each of a transfer's two burns changes the period by burn[j, +1] - burn[j, -1].
    block.burn = pyo.Var(movable, [+1, -1], bounds=(0, rules.burn_limit_min))
    block.period = pyo.Var(
        revolutions, bounds=(rules.shortest_period_min, rules.longest_period_min)
    )
    period = {0: launch_period, **block.period}

    @block.Constraint(revolutions)
    def transfer(block: Any, j: int) -> Any:
        change = 0 if j in flyovers else block.burn[j, +1] - block.burn[j, -1]
        return period[j] - period[j - 1] - 2 * change == 0

    def a_to_b(j: int) -> Any:  # half of the transfer ellipse
        return (period[j - 1] + period[j]) / 4

    def b_to_b(start: int, end: int) -> Any:
        return sum(period[j - 1] / 2 + a_to_b(j) for j in range(start + 1, end + 1))

    legs = {"arrival": a_to_b(1) + b_to_b(1, flyovers[0]) - arrival}
    for day, j in enumerate(flyovers[:-1]):
        legs[f"day {day}"] = b_to_b(j, j + rules.revolutions) - DAY_MIN
        if way is not None:
            last = j + way.between
            legs[f"descent {day}"] = b_to_b(j, last) + way.fraction * period[last] - way.turn_min

    block.miss = pyo.Var(list(legs), ["early", "late"], within=pyo.NonNegativeReals)

    @block.Constraint(list(legs))
    def on_time(block: Any, leg: str) -> Any:
        return legs[leg] + block.miss[leg, "early"] - block.miss[leg, "late"] == 0

    block.cost = pyo.Expression(
        expr=sum(block.burn.values()) + MISS_PENALTY * sum(block.miss.values())
    )
