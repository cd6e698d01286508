"""A search resumes under the rules that it began with.

The first release had a lower floor and storms that stood still, and recorded only the floor.
"""

import warnings
from pathlib import Path
from typing import Any, TypeVar

from blastoff.core.errors import BlastoffWarning, InputError
from blastoff.core.stored import read_stored
from blastoff.core.study import flag, identity
from vlcga.core.study import LIMIT_KEYS, SearchStudy

S = TypeVar("S", bound=SearchStudy)

_FIRST_RULES = {"track_times": "standing", "floor_on": "mean", "responses": 0}


def as_it_ran(study: S) -> S:
    """The study that goes on from such a checkpoint. Any other comes back unchanged."""
    if not study.resume:
        return study
    # A checkpoint with no path was named for its keys, of which there are now more.
    unnamed = sorted(Path().glob("blastoff-*.checkpoint.json"))
    for path in [study.checkpoint] if study.checkpoint else unnamed:
        saved = _saved_identity(path)
        if f"{saved.get('problem')}Study" != type(study).__name__ or not _began_early(saved):
            continue
        resumed = study.of(study, checkpoint=path, **_rules(study, saved))
        if study.checkpoint or not _differences(resumed, saved):
            _check(resumed, study, saved)
            return resumed
    return study


def _saved_identity(path: Path) -> dict[str, Any]:
    try:
        saved = read_stored(path, "blastoff-checkpoint").get("identity")
    except InputError:  # the search reports a file that is missing or damaged
        return {}
    return saved if isinstance(saved, dict) else {}


def _began_early(saved: dict[str, Any]) -> bool:
    """Also once it has been resumed, and written back with those rules spelt out."""
    spelt_out = (
        saved.get(key, rule) == rule for key, rule in _FIRST_RULES.items() if key != "responses"
    )
    return isinstance(saved.get("min_altitude_km"), float) and all(spelt_out)


def _rules(study: SearchStudy, saved: dict[str, Any]) -> dict[str, Any]:
    """The checkpoint's values, for those of these keys that the study leaves at their defaults."""
    then = _FIRST_RULES | saved
    keys = {"min_altitude_km", *_FIRST_RULES} - ({"responses"} if "sites" in saved else set())
    fields = type(study).model_fields
    return {k: then[k] for k in keys & fields.keys() if getattr(study, k) == fields[k].default}


def _differences(study: SearchStudy, saved: dict[str, Any]) -> list[str]:
    then = identity(type(study)()) | _FIRST_RULES | saved
    return [key for key, value in identity(study, LIMIT_KEYS).items() if then[key] != value]


def _check(resumed: SearchStudy, asked: SearchStudy, saved: dict[str, Any]) -> None:
    """The search itself compares only the keys that the checkpoint has."""
    for key in _differences(resumed, saved):
        if key not in saved:
            raise InputError(
                f"{resumed.checkpoint} is the checkpoint of a study without {flag(key)}. Leave "
                "that out, or choose another place."
            )
    if dict(asked)["min_altitude_km"] is None:
        floor = f"a floor of {saved['min_altitude_km']:g} km"
        message = f"{resumed.checkpoint} was made with {floor}, which this run keeps."
        warnings.warn(message, BlastoffWarning, stacklevel=4)
