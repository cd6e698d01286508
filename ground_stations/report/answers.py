"""What a network, or a sweep of networks, comes to in a few sentences."""

import numpy as np

from blastoff.astro.constants import DAY_S
from blastoff.report.wording import counted, duration, fuel, if_stopped, listed, percent, sentences
from ground_stations.report.summary import data_text
from ground_stations.siting.records import Case, Outcome, Setting

_NEARLY_ALL = 0.99  # of what a larger network gives


def network_answer(
    setting: Setting,
    case: Case,
    outcome: Outcome,
    status: str,
    curve: list[tuple[str, float]] | None,
) -> str:
    """`curve` has the objective as each new station is added, or is None for a given network."""
    existing = len(outcome.stations) - len(outcome.new_stations)
    service, before = _service(setting, case, outcome), ""
    if curve is None:
        opening = f"Through {listed(outcome.stations) or 'no station'}, {service}."
    elif outcome.new_stations:
        beside = f", beside {counted(existing, 'existing station')}" * bool(existing)
        opening = f"Build {listed(outcome.new_stations)}{beside}: {service}."
        before = _with_fewer(case, outcome, curve)
    else:
        opening = f"Build nothing: {service}."
    return sentences(
        if_stopped(status),
        opening,
        before,
        _headroom(case, outcome),
        _never_seen(case),
        _wait(case, outcome),
        _fuel(case),
    )


def sweep_answer(setting: Setting, case: Case, outcomes: list[Outcome], status: str) -> str:
    best = max(outcomes, key=lambda o: (round(o.objective, 9), -len(o.new_stations), -o.buffer))
    if best.objective <= 0:
        return sentences(if_stopped(status), f"In the best case, {_service(setting, case, best)}.")
    enough = [o for o in outcomes if o.objective >= _NEARLY_ALL * best.objective]
    least = min(enough, key=lambda o: (len(o.new_stations), o.buffer))

    def equipment(outcome: Outcome) -> str:
        names = f" ({listed(outcome.new_stations)})" * bool(outcome.new_stations)
        stations = counted(len(outcome.new_stations), "new station")
        return f"{stations}{names} and a buffer of {data_text(outcome.buffer)}"

    share = percent(least.objective / best.objective)
    return sentences(
        if_stopped(status),
        f"The best case has {equipment(best)}: {_service(setting, case, best)}.",
        f"Just {equipment(least)} give {share} of that." * (least is not best),
    )


def _service(setting: Setting, case: Case, outcome: Outcome) -> str:
    if deadline_s := case.recourse.deadline_s:
        return (
            f"{percent(outcome.objective)} of pictures are on the ground within "
            f"{deadline_s / 60:g} min of being taken"
        )
    if not outcome.expected_download:
        return "nothing comes down" + ", as no disaster is in view" * (not outcome.expected_in_view)
    imaging = duration(outcome.expected_download / case.recourse.collect_rate)
    return (
        f"{data_text(outcome.expected_download)} ({imaging} of imaging) come down for the average "
        f"disaster in {counted(round(setting.horizon_s / DAY_S, 2), 'day')}"
    )


def _with_fewer(case: Case, outcome: Outcome, curve: list[tuple[str, float]]) -> str:
    if len(outcome.stations) > len(outcome.new_stations):
        return f"Building nothing gives {_amount(case, curve[0][1])}."
    if (
        len(outcome.stations) > 1
        and len(curve) > 1
        and curve[1][1] >= _NEARLY_ALL * outcome.objective
    ):
        return f"{curve[1][0]} alone gives {_amount(case, curve[1][1])}."
    return ""


def _amount(case: Case, objective: float) -> str:
    return percent(objective) if case.recourse.deadline_s else data_text(objective)


def _never_seen(case: Case) -> str:
    """They count as late, and no station can help them."""
    unseen = np.delete(case.recourse.probabilities, case.recourse.chains.scenario).sum()
    text = f"The fleet never sees {percent(unseen)} of the disasters, which count as late."
    return text * bool(unseen and case.recourse.deadline_s)


def _headroom(case: Case, outcome: Outcome) -> str:
    if outcome.objective >= outcome.ceiling * (1 - 1e-9):
        return "More stations would add nothing."
    if outcome.objective > outcome.ceiling * 0.999:
        return "More stations would add almost nothing."
    if case.recourse.deadline_s:
        return f"With every station open, it would be {percent(outcome.ceiling)}."
    return (
        f"That is {percent(outcome.objective / outcome.ceiling)} of what all stations would give."
    )


def _wait(case: Case, outcome: Outcome) -> str:
    if outcome.mean_latency_s is None or case.recourse.deadline_s:
        return ""
    return f"Data waits aboard for {duration(outcome.mean_latency_s)} on average."


def _fuel(case: Case) -> str:
    dv_m_s = case.expected_dv_m_s
    return "" if dv_m_s is None else f"The fleet spends {fuel(dv_m_s)} on the average disaster."
