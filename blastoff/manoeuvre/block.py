"""One satellite's manoeuvres as a Pyomo block. docs/orbit-design.md derives it. Times are
minutes."""

from typing import Any, NamedTuple

from blastoff.manoeuvre.rules import MISS_PENALTY, Rules
from blastoff.manoeuvre.timing import Descent
from blastoff.stochastic.lp.pyomo_core import pyo


def add_manoeuvres(
    block: Any,
    rules: Rules,
    count: int,
    launch_period: Any,
    arrival: Any,
    way: Descent | None,
    band: Any = None,
) -> None:
    """The second stage: one satellite's burns, with `count` revolutions before it arrives.

    Revolution j runs from A to A, and may hold a Hohmann transfer that burns at A and at B.
    With a `band`, each flyover may be that much early or late. It, `launch_period`, `arrival` and
    the times in `way` may be numbers or expressions.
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

    # Each leg ends at a flyover. It starts at the first flyover of the day that it is named for.
    legs = {"arrival": _Leg(a_to_b(1) + b_to_b(1, flyovers[0]), arrival)}
    for day, j in enumerate(flyovers[:-1]):
        legs[f"day {day}"] = _Leg(b_to_b(j, j + rules.revolutions), rules.day_min)
        if way is not None:
            last = j + int(way.between)
            flown = b_to_b(j, last) + way.fraction * period[last]
            legs[f"descent {day}"] = _Leg(flown, way.turn_min)

    block.miss = pyo.Var(list(legs), ["early", "late"], within=pyo.NonNegativeReals)
    if band is None:
        _add_exact_times(block, legs)
    else:
        _add_bands(block, legs, rules, band)
    block.cost = pyo.Expression(
        expr=sum(block.burn.values()) + MISS_PENALTY * sum(block.miss.values())
    )


class _Leg(NamedTuple):
    flown: Any
    allowed: Any


def _add_exact_times(block: Any, legs: dict[str, _Leg]) -> None:
    @block.Constraint(list(legs))
    def on_time(block: Any, leg: str) -> Any:
        flown, allowed = legs[leg]
        return flown - allowed + block.miss[leg, "early"] - block.miss[leg, "late"] == 0


def _add_bands(block: Any, legs: dict[str, _Leg], rules: Rules, band: Any) -> None:
    """A band is on a flyover's own time, and not on its leg, so that lateness cannot add up."""
    days = range(rules.days + 1)
    block.time = time = pyo.Var(days)  # of each day's first flyover

    @block.Constraint(days)
    def clock(block: Any, day: int) -> Any:
        if day == 0:
            return time[0] - legs["arrival"].flown == 0
        return time[day] - time[day - 1] - legs[f"day {day - 1}"].flown == 0

    first = [time[day] - legs["arrival"].allowed - day * rules.day_min for day in days]
    lateness = {"arrival": first[0]} | {f"day {day}": first[day + 1] for day in days[:-1]}
    for day in days:
        if second := legs.get(f"descent {day}"):
            lateness[f"descent {day}"] = first[day] + second.flown - second.allowed

    @block.Constraint(list(legs), ["early", "late"])
    def in_view(block: Any, leg: str, side: str) -> Any:
        off = lateness[leg] if side == "late" else -lateness[leg]
        return off - block.miss[leg, side] - band <= 0
