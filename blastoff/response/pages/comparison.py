"""The page of `blastoff compare`."""

from typing import Any

import numpy as np

from blastoff.report.page import Page, Plot, Table
from blastoff.response.pages.parts import setting
from blastoff.response.records import ComparisonRecord, place_name


def comparison_page(result: ComparisonRecord) -> Page:
    study, fleets = result.study, result.fleets

    def draw(figure: Any) -> None:
        left, right = figure.subplots(1, 2)
        for fleet in fleets:
            left.plot(study.ranges_km, fleet.opportunities, ".-", label=fleet.name)
            right.plot(study.ranges_km, np.divide(fleet.seconds, study.days), ".-")
        left.set(xlabel="Greatest range (km)", ylabel=f"Opportunities in {study.days} days")
        left.yaxis.get_major_locator().set_params(integer=True)
        right.set(xlabel="Greatest range (km)", ylabel="Seconds a day")
        figure.legend(loc="outside upper center", ncols=4)

    rows = [
        [range_km, *(f"{f.seconds[k] / study.days:.0f} ({f.opportunities[k]})" for f in fleets)]
        for k, range_km in enumerate(study.ranges_km)
    ]
    facts = setting(place_name(*study.place), result.epoch_utc, study.gravity)
    facts += [(f"Delta-v: {f.name.lower()}", f"{f.dv_m_s:.1f} m/s") for f in fleets if f.dv_m_s]
    title = f"Seconds a day within range (opportunities in {study.days} days)"
    table = Table(title, ["Range (km)", *(fleet.name for fleet in fleets)], rows)
    sections: list[Table | Plot] = [Plot("Views against range", draw), table]
    return Page("Manoeuvring against coasting", facts, sections, result.notes)
