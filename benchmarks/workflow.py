"""Whole runs in new folders, on all cores, in wall seconds: ours, and in a git clone those of `RELEASE`."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from benchmarks import app
from benchmarks.timing import KENYA, ROOT, Row, measured
from hivfit.runner.workspace import create_workspace

RELEASE = "3ccc2cb"
_SNAKEMAKE = "-m", "snakemake"
_QUICK = "-c", "from hivfit.cli import main; main()", "quick", str(KENYA), "--country", "KEN"
_FITTING = ("least_squares", "posterior", "backtest")
_USED = re.compile(r" cpu_s=(\S+) worker_peak_mb=(\d+)")


def _jobs(folder: Path, since: float = 0) -> pd.DataFrame:
    """From their logs: each one's rule, whether it is for `structured`, its CPU seconds and its worker's peak."""
    logs = (log for log in folder.glob("results/logs/**/*.log") if log.stat().st_mtime > since)
    rows = [
        (Path(log.relative_to(folder).parts[2]).stem, log.stem == "structured", float(cpu), int(peak))
        for log in logs
        for cpu, peak in _USED.findall(log.read_text())
    ]
    return pd.DataFrame(rows, columns=["rule", "is_structured", "cpu", "peak"])


def _by_rule(folder: Path, engine: str) -> Iterator[Row]:
    for rule, jobs in _jobs(folder).groupby("rule"):
        own = jobs.loc[jobs["is_structured"], "cpu"].sum()
        yield "default_run_cpu", str(rule), engine, jobs["cpu"].sum(), f"{own:.0f}" if own else ""


def _run(folder: Path, *command: str, code: Path = ROOT, cache: Path | None = None) -> tuple[float, str]:
    """Unless it is given a cache, a new folder's first run starts with none."""
    began, variables = time.time(), {"HIVFIT_CACHE": str(cache or folder / "cache"), "PYTHONPATH": str(code)}
    spent, usage = measured([sys.executable, *command], cwd=folder, env=os.environ | variables)
    jobs, cpu = _jobs(folder, began), usage.ru_utime + usage.ru_stime
    fitting, peak = jobs.loc[jobs["rule"].isin(_FITTING), "cpu"].sum(), jobs["peak"].max()
    fits = pd.read_csv(folder / "results/summary/diagnostics.csv")
    least_ess = fits[["ess_bulk_min", "ess_tail_min"]].min(axis=None)
    return spent, (
        f"{cpu:.0f} CPU s, {fitting / cpu:.0%} of them fitting; largest worker {peak} MB; "
        f"{(fits['status'] == 'ok').sum()} of {len(fits)} fits converged, least ESS {least_ess:.0f}"
    )


def _ours(scratch: Path) -> Iterator[Row]:
    folder, empty = (Path(tempfile.mkdtemp(dir=scratch)) for _ in range(2))
    create_workspace(folder)
    yield "default_run", "all", "hivfit", *_run(folder, *_SNAKEMAKE)
    yield from _by_rule(folder, "hivfit")
    yield from app.run(folder)
    shutil.rmtree(folder / "results")
    yield (
        "warm_run",
        "Kenya",
        "hivfit",
        *_run(folder, *_SNAKEMAKE, "--config", "countries=[KEN]"),
    )
    yield "quick", "cascade", "hivfit", *_run(empty, *_QUICK)
    for count in (4, 40):
        many = _with_copies_of_kenya(Path(tempfile.mkdtemp(dir=scratch)), count)
        options = "--config", "models=[viral_load]", "backtests=0"
        yield (
            f"countries_{count}",
            "viral_load",
            "hivfit",
            *_run(many, *_SNAKEMAKE, *options, cache=folder / "cache"),
        )


def _with_copies_of_kenya(folder: Path, count: int) -> Path:
    """Synthetic countries: Kenya's rows, under other names."""
    create_workspace(folder)
    for file in folder.glob("data/countries/*.csv"):
        file.unlink()
    rows = pd.read_csv(KENYA, dtype=str, keep_default_na=False)
    for name in (f"Synthetic{number}" for number in range(count)):
        rows.assign(country=name).to_csv(folder / f"data/countries/{name}.csv", index=False)
    return folder


def _released(scratch: Path) -> Iterator[Row]:
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=False)
    if archive.returncode:
        return
    folder, empty = (Path(tempfile.mkdtemp(dir=scratch)) for _ in range(2))
    subprocess.run(["tar", "-x"], cwd=folder, input=archive.stdout, check=True)
    yield "default_run", "all", RELEASE, *_run(folder, *_SNAKEMAKE, code=folder)
    yield from _by_rule(folder, RELEASE)
    config = folder / "config/config.yaml"
    config.write_text(config.read_text().replace("condom_use: 0.6", "condom_use: 0.65", 1))
    yield (
        "app",
        "edit and run",
        RELEASE,
        *_run(folder, *_SNAKEMAKE, "--config", "countries=[KEN]", code=folder),
    )
    yield "quick", "cascade", RELEASE, *_run(empty, *_QUICK, code=folder)


def run() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as scratch:
        yield from _ours(Path(scratch))
        yield from _released(Path(scratch))
