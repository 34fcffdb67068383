"""The default run in a new folder, on all cores: with cold caches, with warm ones, and after two changes."""

import os
import re
import shutil
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.timing import Row, measured
from hivfit.pipeline.workspace import create_workspace


def _run(name: str, folder: Path) -> Row:
    began = time.time()
    environment = os.environ | {"HIVFIT_CACHE": str(folder / "cache")}
    spent, usage = measured([sys.executable, "-m", "snakemake"], cwd=folder, env=environment)
    logs = "".join(
        log.read_text() for log in folder.glob("results/logs/**/*.log") if log.stat().st_mtime > began
    )
    fitting = sum(map(float, re.findall(r"(?:sampling|least_squares)_cpu_s=([\d.]+)", logs)))
    peak = max(map(int, re.findall(r"worker_peak_mb=(\d+)", logs)))
    cpu = usage.ru_utime + usage.ru_stime
    return "workflow", name, "hivfit", spent, f"{cpu:.0f} CPU s, {fitting:.0f} of them fitting; {peak} MB"


def run() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        create_workspace(folder)
        yield _run("cold", folder)
        shutil.rmtree(folder / "results")
        yield _run("warm", folder)
        config = folder / "config/config.yaml"
        config.write_text(config.read_text().replace("condom_use: 0.6}", "condom_use: 0.7}"))
        yield _run("a changed scenario", folder)
        countries = folder / "data/countries"
        (countries / "Copy.csv").write_text((countries / "TZA.csv").read_text().replace("TZA,", "Copy,"))
        yield _run("one more country", folder)
