"""The scenario that has the mean of every coefficient and bound."""

from dataclasses import replace
from typing import Any

import numpy as np

from blastoff.stochastic.lp.batch import NUMBERS, Batch
from blastoff.stochastic.scenarios.stages import Stages


def average_scenario(stages: Stages) -> Batch | None:
    """None if the scenarios use different variables or constraints."""
    lead = stages.whole_blocks[0].batch
    weighted = []
    for block in stages.whole_blocks:
        batch, chances = block.written, stages.probabilities[block.members]
        if (batch.names, batch.row_names) != (lead.names, lead.row_names):
            return None
        if (likely := np.flatnonzero(chances)).size:
            batch = batch.take(likely)
            sums = {p: (chances[likely, None] * getattr(batch, p)).sum(axis=0) for p in NUMBERS}
            weighted.append(replace(batch, **{part: sums[part][None] for part in NUMBERS}))
    parts: dict[str, Any] = {p: sum(getattr(batch, p) for batch in weighted) for p in NUMBERS[1:]}
    for part in ("rows", "columns", "entries"):  # entries at the same place add up
        parts[part] = np.concatenate([getattr(batch, part) for batch in weighted], axis=-1)
    parts["integer"] = np.any([batch.integer for batch in weighted], axis=0)
    return replace(lead, size=1, **parts)
