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

app = new_app("Find which manoeuvres are worth their fuel, for a given fleet and targets.")

add_command(app, "rain", RainStudy, "vlcga:rain", writes=f"{_FRONT} rainfall exact_front")
add_command(app, "recon", ReconStudy, "vlcga:recon", writes=f"{_BURNS} site_gains")
add_command(app, "coverage", CoverageStudy, "vlcga:coverage", writes="targets windows")
add_command(app, "rephase", RephaseStudy, "vlcga:rephase", writes=f"{_BURNS} targets windows")
add_command(
    app, "reconfigure", ReconfigureStudy, "vlcga:reconfigure", writes=f"{_BURNS} targets windows"
)
add_command(app, "track", TrackStudy, "vlcga:track", writes=f"{_FRONT} schedule stations")
add_command(
    app,
    "pearl",
    PearlStudy,
    "vlcga:pearl",
    writes=f"{_FRONT} route windows route.geojson front.geojson",
)
