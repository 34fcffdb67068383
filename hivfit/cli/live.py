"""`hivfit app`."""

from pathlib import Path
from typing import Annotated

import typer

from hivfit.errors import HivfitError


def app(
    port: Annotated[
        int | None, typer.Option(min=0, max=65535, help="By default 8765, or any free port if that is taken.")
    ] = None,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Print the page's address, and do not open it.")
    ] = False,
) -> None:
    """Ask what-if questions of this folder's fits, on a page that only this computer can open."""
    if not Path("Snakefile").exists():
        raise HivfitError(
            "there is no Snakefile here. Change to a working folder, or make one: hivfit init DIR"
        )
    from hivfit.app.serving import serve

    serve(port, open_browser=not no_browser)
