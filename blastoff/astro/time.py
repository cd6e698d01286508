"""UTC and sidereal time. UT1 is taken as UTC, which moves a site by at most 0.4 km."""

from datetime import UTC, datetime, timedelta
from typing import Any

from blastoff.astro.constants import DAY_S, TAU
from blastoff.core.jit import formula

J2000 = datetime(2000, 1, 1, 12, tzinfo=UTC)
J2000_JULIAN_DATE = 2451545.0


def days_since_j2000(moment: datetime, after_s: Any = 0.0) -> Any:
    """The time argument of `gmst_rad` and the Sun, for `after_s` seconds past `moment`."""
    return (moment - J2000) / timedelta(days=1) + after_s / DAY_S


def later(moment: datetime, seconds: float) -> datetime:
    """`seconds` after `moment`, to the millisecond."""
    return moment + timedelta(milliseconds=round(seconds * 1000))


@formula
def gmst_rad(days: Any) -> Any:
    """Greenwich mean sidereal time (IAU 1982), which turns TEME into Earth-fixed axes."""
    centuries = days / 36525.0
    drift_s = centuries * (8640184.812866 + centuries * (0.093104 - 6.2e-6 * centuries))
    return ((days % 1.0 + (67310.54841 + drift_s) / DAY_S) % 1.0) * TAU
