"""A changed lever on Kenya's ensemble, through the server of `hivfit app`: the first answer, and the refined one."""

import json
import re
import statistics
import subprocess
import sys
import time
import urllib.request
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import psutil

from benchmarks.timing import Row
from hivfit.app.guards import TOKEN_HEADER

# A lever that sets rates, and one whose rates are solved for in each draw and year. No level is asked twice.
_LEVELS = {"condom_use": (55, 60, 65, 70, 75, 80), "art_lost": (5, 10, 15, 20, 25, 30)}
_COMMAND = ["-c", "from hivfit.cli import main; main()", "app", "--no-browser", "--port", "0"]


def _answer(root: str, token: str, lever: str, level: float, *, draft: bool) -> tuple[float, dict[str, Any]]:
    change = {"lever": lever, "form": "percent", "level": level, "start": 2027, "ramp": 3}
    question = {"country": "KEN", "model": "ensemble", "scenario": {"changes": [change]}, "draft": draft}
    headers = {TOKEN_HEADER: token, "Content-Type": "application/json"}
    request = urllib.request.Request(f"{root}/api/answer?lang=en", json.dumps(question).encode(), headers)
    began = time.perf_counter()
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as response:
        answer = json.load(response)
    assert answer["draft"] == draft and answer["scenario"]["totals"]
    return time.perf_counter() - began, answer


def run(folder: Path) -> Iterator[Row]:
    """`folder` is a working folder in which Kenya's run has finished. Times are wall seconds."""
    began = time.perf_counter()
    with subprocess.Popen(
        [sys.executable, *_COMMAND], cwd=folder, stdout=subprocess.PIPE, text=True
    ) as server:
        try:
            assert server.stdout
            started = re.search(r"(http://\S+)/\?token=(\S+)", server.stdout.readline())
            assert started, "the app did not start"
            root, token = started.groups()
            _answer(root, token, "condom_use", 50, draft=True)
            yield "app", "start to first answer", "hivfit", time.perf_counter() - began, "opens the fits"
            _answer(root, token, "condom_use", 50, draft=False)
            for lever, levels in _LEVELS.items():
                for name, draft in (("first answer", True), ("refined answer", False)):
                    timed = [_answer(root, token, lever, level, draft=draft) for level in levels]
                    seconds = [spent for spent, _ in timed]
                    draws = re.findall(r"[\d,]+ draws", timed[0][1]["status"])[0]
                    memory = psutil.Process(server.pid).memory_info().rss >> 20
                    detail = (
                        f"{draws}; median of {len(levels)}, slowest {max(seconds):.2f} s; server {memory} MB"
                    )
                    yield "app", f"{name}, {lever}", "hivfit", statistics.median(seconds), detail
        finally:
            server.terminate()
