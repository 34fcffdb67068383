"""Runs the named benchmarks, or all of them. Each engine has one core."""

import argparse
import importlib
import os
import time
from pathlib import Path

os.environ["XLA_FLAGS"] = (
    # Compiles each of diffrax's loops as one kernel, which makes it several times faster.
    "--xla_backend_extra_options=xla_cpu_small_while_loop_byte_threshold=10000000 "
    "--xla_cpu_multi_thread_eigen=false intra_op_parallelism_threads=1"
)
os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"
os.environ["JAX_ENABLE_X64"] = "1"

import pandas as pd

from benchmarks.timing import ROOT
from hivfit.files import write_text
from hivfit.models.registry import BUILT_IN
from hivfit.runner.code_hashes import code_hash
from hivfit.tables import to_csv

PARTS, BY_MODEL = ["workflow", "scaling", "compile", "gradient", "fit"], ["gradient", "fit"]
COLUMNS = ["benchmark", "model", "engine", "seconds", "detail"]

parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
parser.add_argument("parts", nargs="*", default=PARTS, help=f"of {', '.join(PARTS)}")
parser.add_argument(
    "--models", nargs="+", choices=BUILT_IN, default=BUILT_IN, help=f"for {', '.join(BY_MODEL)}"
)
parser.add_argument("--output", type=Path, default=Path("results/benchmarks/timings.csv"))
options = parser.parse_args()
if unknown := set(options.parts) - set(PARTS):
    parser.error(f"there is no benchmark called {', '.join(sorted(unknown))}")

began, made = time.perf_counter(), []
for name in options.parts:
    run, rows = importlib.import_module(f"benchmarks.{name}").run, []
    for row in run(options.models) if name in BY_MODEL else run():
        print(*row, flush=True)
        rows.append(row)
    made.append(
        table := pd.DataFrame(rows, columns=COLUMNS).assign(code_hash=code_hash(f"benchmarks.{name}"))
    )
    if options.output.exists():
        table = pd.concat([pd.read_csv(options.output, dtype={"code_hash": str}), table])
        table = table.drop_duplicates(["benchmark", "model", "engine"], keep="last")
    write_text(options.output, to_csv(table))

# Ratios hold only within one run, so only a whole one is kept for the manual.
if set(options.parts) == set(PARTS) and set(options.models) == set(BUILT_IN):
    whole = pd.DataFrame([("bench", "all", "hivfit", time.perf_counter() - began, "")], columns=COLUMNS)
    write_text(ROOT / "studies/results/timings.csv", to_csv(pd.concat([*made, whole])))
