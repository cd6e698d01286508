"""The `ground-stations` command."""

from blastoff.cli.command import add_command, new_app
from ground_stations.studies import AccessStudy, ScoreStudy, SitingStudy, SweepStudy

app = new_app("Choose ground stations for satellites that watch disasters.")

add_command(
    app, "solve", SitingStudy, "ground_stations.commands.siting:solve", writes="stations scenarios"
)
add_command(app, "sweep", SweepStudy, "ground_stations.commands.siting:sweep", writes="sweep")
add_command(
    app, "score", ScoreStudy, "ground_stations.commands.score:score", writes="stations scenarios"
)
add_command(app, "access", AccessStudy, "ground_stations.commands.access:access", writes="windows")
