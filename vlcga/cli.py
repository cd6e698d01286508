"""The `vlcga` command."""

from blastoff.cli.command import add_command, new_app
from vlcga.problems.rain.study import RainStudy
from vlcga.problems.recon.study import ReconStudy

app = new_app("Find which manoeuvres are worth their fuel, for a given fleet and targets.")

add_command(app, "rain", RainStudy, "vlcga:rain")
add_command(app, "recon", ReconStudy, "vlcga:recon")
