"""A design as orbits, and a file of orbits as a fleet that remembers its design."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from blastoff.astro.constants import TAU
from blastoff.astro.orbit import J2_OF, Gravity, KeplerOrbit, Orbit
from blastoff.astro.patterns import repeat_axis_km
from blastoff.astro.secular import nodal_day_s, nodal_period_s
from blastoff.errors import InputError
from blastoff.formats.constellation import KIND
from blastoff.formats.fields import number
from blastoff.formats.orbits import read_orbits
from blastoff.formats.stored import read_stored
from blastoff.formats.text import read_start
from blastoff.orbits.rules import DAY_MIN, RULE_KEYS, Rules


@dataclass(frozen=True)
class Blueprint:
    """What a stored result or constellation says of its design."""

    period_min: float
    inclination_deg: float | None
    plane_offsets_deg: tuple[float, ...]
    lags_min: tuple[float, ...]
    rules: dict[str, Any]

    @classmethod
    def of(cls, design: Any, rules: Any, where: object) -> "Blueprint":
        if not isinstance(design, Mapping) or not isinstance(rules, Mapping):
            raise InputError(f"{where} holds no orbit design. Use a result of solve or saa.")

        def read(key: str, value: Any, low: float, high: float) -> float:
            return number(value, f"{where}: the design's {key}", low, high)

        offsets, lags = design.get("plane_offsets_deg"), design.get("lags_min")
        if not (
            isinstance(offsets, list) and isinstance(lags, list) and len(offsets) == len(lags) > 0
        ):
            raise InputError(
                f"{where}: the design needs a plane offset and a lag for each satellite."
            )
        tilt = design.get("inclination_deg")
        kept = {key: rules[key] for key in RULE_KEYS if key in rules and key != "days"}
        try:
            checked = Rules(**kept)
        except InputError as error:
            raise InputError(f"{where}: {error}") from None
        return cls(
            read("period_min", design.get("period_min"), 86.5, 300),
            None if tilt is None else read("inclination_deg", tilt, 0, 180),
            tuple(read("plane offset", value, -360, 720) for value in offsets),
            tuple(read("lag", value, -1e-6, 300) for value in lags),
            {key: getattr(checked, key) for key in kept},
        )

    def orbits(
        self, name: str, epoch: datetime, inclination_deg: float, raan_deg: float, gravity: Gravity
    ) -> list[KeplerOrbit]:
        """The design fixes revolutions per turn of the Earth under the plane. Under J2 the plane
        drifts, so the same design flies a few kilometres from its two-body altitude."""
        tilt = np.radians(inclination_deg)
        axis_km = repeat_axis_km(DAY_MIN / self.period_min, tilt, J2_OF[gravity])
        nodes = np.radians(np.add(self.plane_offsets_deg, raan_deg)) % TAU
        phases = -TAU * np.array(self.lags_min) / self.period_min % TAU
        return [
            KeplerOrbit(f"{name}-{k}", epoch, np.array([axis_km, 0, tilt, node, 0, u]), gravity)
            for k, (node, u) in enumerate(zip(nodes, phases, strict=True), 1)
        ]


@dataclass(frozen=True)
class Fleet:
    orbits: list[Orbit]
    blueprint: Blueprint | None = None
    members: Sequence[Orbit] = ()  # with a blueprint, all its satellites in order


def read_fleet(
    path: Path, satellites: Sequence[str], at: datetime | None, gravity: Gravity
) -> Fleet:
    """The chosen orbits. A designed constellation is laid out for the gravity asked for."""
    orbits = read_orbits(path, satellites, at)
    if f'"{KIND}"' not in read_start(path) or "design" not in (stored := read_stored(path, KIND)):
        return Fleet(orbits)
    blueprint = Blueprint.of(stored["design"], stored.get("rules", {}), path)
    members = {orbit.name: _under(orbit, gravity) for orbit in read_orbits(path)}
    if len(members) != len(blueprint.lags_min):  # satellites were added or removed by hand
        return Fleet(orbits)
    return Fleet([members[orbit.name] for orbit in orbits], blueprint, list(members.values()))


def _under(orbit: Orbit, gravity: Gravity) -> Orbit:
    if not isinstance(orbit, KeplerOrbit) or orbit.gravity == gravity:
        return orbit
    shape = orbit.elements[0], orbit.elements[2], J2_OF[orbit.gravity]
    axis_km = repeat_axis_km(nodal_day_s(*shape) / nodal_period_s(*shape), shape[1], J2_OF[gravity])
    return replace(orbit, elements=np.append(axis_km, orbit.elements[1:]), gravity=gravity)
