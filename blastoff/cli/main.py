"""The `blastoff` command."""

from pathlib import Path
from typing import Annotated

import typer

from blastoff.bundled import copy_examples
from blastoff.cli.command import new_app, plain_messages

app = new_app("Choose orbits before anyone knows where the disaster will be.")


@app.command()
def examples(
    directory: Annotated[Path, typer.Argument(help="Where to put them.")],
    force: Annotated[bool, typer.Option("--force", help="Overwrite earlier files.")] = False,
) -> None:
    """Copy out the study files, mpi-sppy modules and small tables."""
    with plain_messages():
        files = copy_examples(directory, force=force)
    print(f"Copied {len(files)} files into {directory / 'models'} and {directory / 'data'}.")
