"""What ReCon still gains when flying lower has a price.

The case is models/recon-global.toml, cut to 20,000 evaluations. The spacecraft has 1 m2 and 100 kg,
in air at F10.7 = 150. Each row is the sharpest plan of one search, and the best that the same front
holds for a fleet's total of 1,000 m/s.
"""

import warnings

import vlcga
from benchmarks.harness import report
from blastoff import BlastoffWarning
from blastoff.core.bundled import bundled

DRAG = {"area_m2": 1, "dry_mass_kg": 100}
SAFE = {"min_altitude_km": None, "floor_on": "perigee"}
CASES = {
    "250 km floor, drag free": {},
    "250 km floor, drag paid": DRAG,
    "250 km floor, drag and return paid": DRAG | {"return_to_slot": True},
    "default floor, drag free": SAFE,
    "default floor, drag and return paid": SAFE | DRAG | {"return_to_slot": True},
    "no lower than now, drag and return paid": DRAG
    | {"min_altitude_km": 484.9, "return_to_slot": True},
}


def main() -> None:
    warnings.simplefilter("ignore", BlastoffWarning)
    for label, options in CASES.items():
        study = bundled("models/recon-global.toml")
        front = vlcga.recon(study, evaluations=20_000, workers=1, **options).to_frame()
        best, cheap = front.iloc[-1], front[front.dv_m_s <= 1000].iloc[-1]
        measured = (
            f"{best.gain:.1%} for {best.dv_m_s:,.0f} m/s (make-up {best.make_up_m_s:,.0f}, return "
            f"{best.return_m_s:,.0f}); shortest life {365.25 * best.shortest_lifetime_years:,.0f} "
            f"days; {cheap.gain:.1%} for 1,000 m/s"
        )
        report(f"ReCon's gain: {label}", measured)


if __name__ == "__main__":
    main()
