"""A finished job's provenance: the hash of what it was made from, and the files that it made.

Snakemake keeps its own record in `.snakemake/`, and takes any result that it has no record of for fresh.
These records lie in `results/`, so they go wherever the results are copied.
"""

import os
import tempfile
import time
import zlib
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from hivfit.files import read_json, write_json, write_text
from hivfit.runner.progress import PROGRESS


def provenance_path(job: str) -> str:
    """No country's folder starts with an underscore."""
    return f"results/_provenance/{job}.json"


def _checksum(path: Path) -> str:
    """Of every byte, since damage can leave a file's size and date as they were."""
    crc = 0
    with path.open("rb") as stream:
        while block := stream.read(2**20):
            crc = zlib.crc32(block, crc)
        return f"{stream.tell()}:{crc:08x}"


def write_provenance(path: Path, input_hash: str, made: Iterable[Path]) -> None:
    write_json(path, {"input_hash": input_hash, "files": {file.as_posix(): _checksum(file) for file in made}})


def is_fresh(provenance: Path, input_hash: str) -> bool:
    try:
        record = read_json(provenance)
        made = record["files"].items()
        return record["input_hash"] == input_hash and all(_checksum(Path(file)) == own for file, own in made)
    except (OSError, ValueError, KeyError, TypeError):
        return False


def trigger(job: str, input_hash: str | None) -> Path:
    """An input for the job that is newer than its results exactly when they are stale. None is always stale.

    Only this file changes, so a dry run under another config costs no result.
    """
    # Snakemake lists a folder once, and would miss a file that is added to it later.
    path, provenance = Path(".snakemake/triggers", job, "trigger"), Path(provenance_path(job))
    if input_hash is not None and is_fresh(provenance, input_hash):
        if not path.exists():
            write_text(path, "")
        os.utime(path, (1, 1))
        return path
    PROGRESS.expect(job)
    # Snakemake overlooks a newer input whose content it has seen before.
    write_text(path, str(time.time()))
    return path


def undo_future_dates(folder: Path) -> None:
    """Results from another clock can be dated ahead of this one, and Snakemake refuses an output older than its input.

    The latest dates are all brought back to one, so no result becomes older than what it was made from.
    """
    dates = {}
    for path in folder.rglob("*"):
        with suppress(OSError):
            dates[path] = path.stat().st_mtime
    # A file server's clock, and not this machine's, dates the files on it.
    with suppress(OSError), tempfile.TemporaryFile(dir=folder) as probe:
        now = os.fstat(probe.fileno()).st_mtime
        if max(dates.values(), default=0) > now:
            # Some file systems keep dates to two seconds.
            latest = now - 2
            for path in (path for path, date in dates.items() if date > latest):
                os.utime(path, (latest, latest))
