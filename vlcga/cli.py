"""The `vlcga` command."""

from blastoff.cli.command import add_command, new_app
from vlcga.fleets.study import CoverageStudy
from vlcga.problems.pearl.study import PearlStudy
from vlcga.problems.rain.study import RainStudy
from vlcga.problems.recon.study import ReconStudy
from vlcga.problems.reconfigure.study import ReconfigureStudy
from vlcga.problems.rephase.study import RephaseStudy
from vlcga.problems.track.study import TrackStudy

app = new_app("Find which manoeuvres are worth their fuel, for a given fleet and targets.")

add_command(app, "rain", RainStudy, "vlcga:rain")
add_command(app, "recon", ReconStudy, "vlcga:recon")
add_command(app, "coverage", CoverageStudy, "vlcga:coverage")
add_command(app, "rephase", RephaseStudy, "vlcga:rephase")
add_command(app, "reconfigure", ReconfigureStudy, "vlcga:reconfigure")
add_command(app, "track", TrackStudy, "vlcga:track")
add_command(app, "pearl", PearlStudy, "vlcga:pearl")
