"""The `hivfit` command. Each command imports what it needs when it runs, so that `--help` is quick."""

import io
import os
import sys
from typing import Annotated

import typer

from hivfit import __version__
from hivfit.cli import analysis, as_written, data, live, models, workflow
from hivfit.errors import HivfitError

app = typer.Typer(
    help="Fit compartmental HIV models to a country's data, and forecast from them.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
for command in (
    workflow.quick,
    live.app,
    data.read,
    data.add,
    models.models,
    models.r0,
    models.simulate,
    analysis.equations,
    as_written.fit,
    as_written.compare,
    analysis.sensitivity,
    analysis.control,
    analysis.pdf,
    workflow.programmes,
    workflow.init,
):
    app.command()(command)
_PASS_ON = {"allow_extra_args": True, "ignore_unknown_options": True, "help_option_names": []}
app.command(context_settings=_PASS_ON)(workflow.run)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"hivfit {__version__}")
        print(
            f"To cite it: The hivfit authors (2026). hivfit: compartmental HIV models fitted to a country's data. "
            f"Version {__version__} [software].\n"
            "Cite your data's publisher too, and the paper behind each model that you quote (hivfit models)."
        )
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_show_version, is_eager=True, help="Show the version, and how to cite it."
        ),
    ] = False,
) -> None:
    pass


def main() -> None:
    # On Windows, output to a file or a pipe would be in a code page that lacks most names.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors=stream.errors)
    try:
        app()
    except HivfitError as error:
        sys.exit(f"Error: {error}")
    except BrokenPipeError:
        os._exit(0)
