"""Why a plan is as it is, and what would change it."""

import numpy as np

from blastoff.astro.constants import MOST_ECCENTRICITY
from blastoff.response.requirement.correction import Flown
from blastoff.response.requirement.satellite import HIGHEST_KM
from blastoff.response.requirement.scene import Scene
from blastoff.response.studies import USUAL_BUDGET_M_S


def plan_notes(scene: Scene, flown: Flown) -> list[str]:
    study, notes = scene.study, []
    if scene.required.open_gaps(flown.views):
        notes += [_shortfall(scene, flown), *_unseen(scene, flown)]
    elif not flown.choice.proved and flown.choice.movers:
        notes.append("The search was limited, so a cheaper plan may exist.")
    if scene.required.first_is_exempt:
        notes.append("first-within-h is longer than every-h, so gaps count from the first view.")
    budgets_m_s = np.resize(study.dv_budget_m_s or 1, len(flown.fleet))
    pairs = zip(flown.fleet, budgets_m_s, strict=True)
    if fixed := [t.satellite.name for t, budget in pairs if budget and not t.satellite.budget_m_s]:
        notes.append(
            f"{fixed[0]}{f' and {len(fixed) - 1} more' * (len(fixed) > 1)} can only coast: "
            f"burns need an eccentricity up to {MOST_ECCENTRICITY}, below {HIGHEST_KM:,.0f} km."
        )
    if study.gravity != "full":
        notes.append("This plan leaves out drag. Fly one made with --gravity full.")
    return notes


def _shortfall(scene: Scene, flown: Flown) -> str:
    study = scene.study
    budget = "their budgets" if study.dv_budget_m_s else f"{USUAL_BUDGET_M_S:g} m/s each"
    cures = ["more satellites, in other planes", "a wider cone"]
    cures += ["views in any light"] * (study.daylight or study.night)
    cures += ["a larger dv-budget-m-s"] * bool(study.dv_budget_m_s)
    cures += ["a shorter lead-time-min"] * any(
        gap.start_s == 0 and study.lead_time_min > 0
        for gap in scene.required.open_gaps(flown.views)
    )
    return (
        f"No plan was found that meets the requirement, with the satellites within {budget}. "
        f"This is the nearest. Burns shift a pass, but not the times at which a target lies under "
        f"a plane. What may help: {'; '.join(cures)}."
    )


def _unseen(scene: Scene, flown: Flown) -> list[str]:
    notes = []
    for k in sorted(set(range(len(scene.targets))) - set(flown.views.target.tolist())):
        light = "daylight" if scene.study.daylight else "darkness" if scene.study.night else ""
        near = any((trajectory.bands.target == k).any() for trajectory in flown.fleet)
        reason = "its passes are out of reach"
        if not near:
            reason = "no burn within the limits brings a track near it" + f" in {light}" * bool(
                light
            )
        notes.append(f"{scene.targets.names[k]} is never seen: {reason}.")
    return notes
