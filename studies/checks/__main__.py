"""Runs the named checks, or all, and writes their summary tables to studies/results/."""

import argparse
import os
import sys
from importlib import import_module
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

from hivfit.errors import HivfitError
from hivfit.files import write_text
from hivfit.runner.code_hashes import code_hash
from hivfit.runner.workers import set_allocator_for_children
from hivfit.tables import to_csv
from studies.checks import CHECKS
from studies.checks.runner import Runner

SUMMARIES = Path(__file__).parents[1] / "results"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m studies.checks", description=__doc__)
    parser.add_argument("checks", nargs="*", default=CHECKS, help=f"of {', '.join(CHECKS)}")
    parser.add_argument("--data", required=True, help="the folder of publishers' files")
    parser.add_argument("--processes", type=int, default=2)
    options = parser.parse_args()
    if unknown := set(options.checks) - set(CHECKS):
        parser.error(f"there is no check called {', '.join(sorted(unknown))}")
    if not options.data or not Path(options.data).is_dir():
        parser.error("name the folder of publishers' files: make checks DATA=folder (see docs/validation.md)")
    if options.processes < 1:
        parser.error("--processes must be at least 1")
    set_allocator_for_children()
    runner = Runner(Path(options.data), Path("results/checks"), options.processes)
    for name in options.checks:
        module = f"studies.checks.{name}"
        version = code_hash(module, Runner.__module__)
        summary = import_module(module).run(runner).assign(code_hash=version)
        write_text(SUMMARIES / f"{name}.csv", to_csv(summary, digits=4))
        print(f"Wrote {SUMMARIES / name}.csv")


if __name__ == "__main__":
    try:
        main()
    except HivfitError as error:
        sys.exit(f"Error: {error}")
