"""The `blastoff` command."""

from pathlib import Path
from typing import Annotated

import typer

from blastoff.cli.command import add_command, new_app
from blastoff.cli.running import plain_messages
from blastoff.cli.slurm import slurm
from blastoff.core.bundled import copy_examples
from blastoff.design.studies import DesignStudy, SaaStudy
from blastoff.exporting.study import ExportStudy
from blastoff.modelling.study import ModelStudy
from blastoff.response.studies import CompareStudy, RespondStudy
from blastoff.sizing.study import SizeStudy

app = new_app("Choose orbits before anyone knows where the disaster will be.")
add_command(
    app,
    "size",
    SizeStudy,
    "blastoff:size",
    writes="satellites curve waits places stations constellation.json",
)
add_command(
    app, "solve", DesignStudy, "blastoff:solve", writes="satellites mission scenarios bounds"
)
add_command(
    app, "saa", SaaStudy, "blastoff:saa", writes="satellites mission replications latitudes"
)
add_command(app, "export", ExportStudy, "blastoff:export", argument="result", writes="elements")
add_command(
    app,
    "respond",
    RespondStudy,
    "blastoff:respond",
    argument="constellation",
    writes="burns flyovers front",
)
add_command(
    app, "compare", CompareStudy, "blastoff:compare", argument="constellation", writes="views"
)
add_command(
    app,
    "model",
    ModelStudy,
    "blastoff:model",
    argument="module",
    writes="first_stage replications scenarios second_stage",
)
app.command(context_settings={"allow_interspersed_args": False})(slurm)


@app.command()
def examples(
    directory: Annotated[Path, typer.Argument(help="Where to put them.")],
    force: Annotated[bool, typer.Option("--force", help="Overwrite earlier files.")] = False,
) -> None:
    """Copy out the study files, mpi-sppy modules and small tables."""
    with plain_messages():
        files = copy_examples(directory, force=force)
    print(f"Copied {len(files)} files into {directory / 'models'} and {directory / 'data'}.")
