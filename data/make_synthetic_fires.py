"""Print synthetic_fires.csv: made-up fires on land, in clusters where large US fires are common."""

from datetime import date, timedelta

import numpy as np

from blastoff.formats.gis.land import is_land

# Latitude, longitude, their spreads in degrees, and the number of fires.
REGIONS = [
    (38.5, -120.3, 2.2, 1.2, 45),  # Sierra Nevada
    (45.0, -113.5, 1.8, 3.0, 50),  # northern Rockies
    (35.0, -109.5, 1.6, 3.0, 35),  # Southwest
    (36.0, -100.0, 2.5, 2.0, 15),  # southern plains
    (27.0, -81.2, 1.2, 0.5, 20),  # Florida
    (65.3, -151.0, 1.4, 4.5, 35),  # interior Alaska
]

if __name__ == "__main__":
    rng, number = np.random.default_rng(2020), 0
    print("name,lat_deg,lon_deg,date,acres,synthetic")
    for *centre, lat_spread, lon_spread, count in REGIONS:
        points = rng.normal(centre, (lat_spread, lon_spread), (10 * count, 2)).round(3)
        for lat, lon in points[is_land(*points.T)][:count]:
            number += 1
            day = date(rng.integers(2000, 2020), 7, 20) + timedelta(round(rng.normal(0, 35)))
            acres = round(5000 * rng.uniform(0.02, 1) ** -1.1)
            print(f"Synthetic fire {number},{lat},{lon},{day},{acres},yes")
