"""`hivfit init` and `hivfit run`."""

import os
import shlex
import sys
from pathlib import Path
from typing import Annotated

import typer

from hivfit.errors import HivfitError
from hivfit.pipeline.workspace import create_workspace


def init(folder: Annotated[Path, typer.Argument(metavar="DIR")]) -> None:
    """Make a working folder, with a Snakefile, a config and example data."""
    create_workspace(folder)
    print(f"Next: cd {shlex.quote(str(folder))} && hivfit run")


def run(context: typer.Context) -> None:
    """Run the workflow in this folder. Every option goes to Snakemake."""
    if not context.args and not Path("Snakefile").exists():
        raise HivfitError(
            "there is no Snakefile here. Change to a working folder, or make one: hivfit init DIR"
        )
    os.execv(sys.executable, [sys.executable, "-m", "snakemake", *context.args])
