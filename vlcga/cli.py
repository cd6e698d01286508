"""The `vlcga` command."""

from blastoff.cli.command import add_command, new_app
from vlcga.fleets.study import CoverageStudy
from vlcga.problems.pearl.study import PearlStudy
from vlcga.problems.rain.study import RainStudy
from vlcga.problems.recon.study import ReconStudy
from vlcga.problems.reconfigure.study import ReconfigureStudy
from vlcga.problems.rephase.study import RephaseStudy
from vlcga.problems.track.study import TrackStudy

_FRONT = "front genes history"
_BURNS = f"{_FRONT} burns all_burns drift"
_FLEET = "--orbit fleet.tle --targets fires.csv --half-angle 30 --daylight"

app = new_app("vlcga", "Find which manoeuvres are worth their fuel, for a given fleet and targets.")

add_command(
    app,
    "coverage",
    CoverageStudy,
    "vlcga:coverage",
    example=f"{_FLEET} --days 7 --out as-it-is",
    writes="targets windows",
)
add_command(
    app,
    "rephase",
    RephaseStudy,
    "vlcga:rephase",
    example=f"{_FLEET} --metric longest-revisit --dv-budget-m-s 30 --verify --out front",
    writes=f"{_BURNS} targets windows",
)
add_command(
    app,
    "reconfigure",
    ReconfigureStudy,
    "vlcga:reconfigure",
    example=f"{_FLEET} --dv-budget-m-s 30 --lead-time-min 60 --verify --out front",
    writes=f"{_BURNS} targets windows",
)
add_command(
    app,
    "recon",
    ReconStudy,
    "vlcga:recon",
    example=f"{_FLEET} --dv-budget-m-s 100 --dry-mass-kg 100 --area-m2 1 --out front",
    writes=f"{_BURNS} site_gains",
)
add_command(
    app,
    "track",
    TrackStudy,
    "vlcga:track",
    example="--orbit satellite.tle --stations sites.csv --hours 8 --front --out schedule",
    writes=f"{_FRONT} schedule stations",
)
add_command(
    app,
    "pearl",
    PearlStudy,
    "vlcga:pearl",
    example="--currents currents.nc --orbit fleet.tle --origin 42.4,-70.4 --destination 38,-27.1 "
    "--out routes",
    writes=f"{_FRONT} route windows route.geojson front.geojson",
)
add_command(
    app,
    "rain",
    RainStudy,
    "vlcga:rain",
    example="--drop-count 50 --platforms 4 --out front",
    writes=f"{_FRONT} rainfall exact_front",
)
