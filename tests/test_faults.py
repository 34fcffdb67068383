import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

from hivfit.errors import HivfitError
from hivfit.files import write_text


def test_a_full_disk_gives_a_clear_error_and_keeps_the_old_file(tmp_path, monkeypatch):
    path = tmp_path / "result.csv"
    write_text(path, "old")

    def fill_up(scratch, content):
        scratch.write_text("ne")
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(Path, "write_bytes", fill_up)
    with pytest.raises(HivfitError, match=r"result.csv.*Free some disk space"):
        write_text(path, "new")
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "old"


def test_parallel_jobs_share_a_cold_cache_and_a_damaged_one_is_rebuilt(tmp_path):
    script = (
        "import ctypes, numpy as np; from hivfit.models import load_model; from hivfit.engine.kernel import *\n"
        "kernel = compile_kernel(load_model('viral_load')); x, p = np.array([1.0, 0, 0, 0, 0]), np.zeros(13)\n"
        "p[1], y, tape, years = 1, np.zeros(11), np.zeros(2000), np.ones(2)\n"
        "advance = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 5, ctypes.c_int64)(int(kernel[Slot.advance]))\n"
        "advance(*(a.ctypes.data for a in (x, p, y, tape, years)), 50); print(round(y[:5].sum(), 5))"
    )

    def start():
        environment = os.environ | {"HIVFIT_CACHE": str(tmp_path)}
        return subprocess.Popen(
            [sys.executable, "-c", script], env=environment, stdout=subprocess.PIPE, text=True
        )

    # A birth rate of 1 multiplies the population by e.
    assert [job.communicate()[0] for job in [start(), start()]] == ["2.71828\n"] * 2
    compiled = list(tmp_path.rglob("*.o"))
    for path in compiled:
        path.write_bytes(path.read_bytes()[:-200] + bytes(200))
    assert compiled and start().communicate()[0] == "2.71828\n"


def test_a_worker_that_dies_fails_only_its_own_job_and_the_run_still_ends(tmp_path):
    script = (
        "from pathlib import Path; from hivfit.runner.workers import perform\n"
        "for _ in range(3): print(perform('os._exit', Path('log'), {'status': 1}))\n"
        "print(perform('os.getpid', Path('log'), {}))"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True, timeout=120, check=True
    )
    assert done.stdout.count("process died") == 3 and done.stdout.endswith("None\n")
