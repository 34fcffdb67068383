"""Snakemake, as `hivfit run` starts it, with its progress on standard output. The app runs this file as a script."""

import json
import os
import runpy
import sys
import threading
import time
from pathlib import Path

from hivfit.runner.progress import PROGRESS

# Starts a line of progress, among the workflow's own lines.
PROGRESS_MARK = "\x1e"


def _tell_progress() -> None:
    while True:
        try:
            os.write(1, f"\n{PROGRESS_MARK}{json.dumps(PROGRESS.snapshot())}\n".encode())
        except OSError:
            # The app has been killed, and no one could cancel this run.
            os._exit(1)
        time.sleep(0.5)


if __name__ == "__main__":
    threading.Thread(target=_tell_progress, daemon=True).start()
    sys.path.insert(0, str(Path.cwd()))
    runpy.run_module("snakemake", run_name="__main__", alter_sys=True)
