"""The `vlcga` command."""

from blastoff.cli.command import add_command, new_app
from vlcga.problems.rain.study import RainStudy

app = new_app("Find which manoeuvres are worth their fuel, for a given fleet and targets.")

add_command(app, "rain", RainStudy, "vlcga:rain")
