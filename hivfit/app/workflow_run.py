"""The run of the workflow that the page has started: one at a time, in a process of its own."""

import json
import os
import subprocess
import sys
import threading
from collections import deque
from contextlib import suppress
from enum import StrEnum
from typing import Any

import psutil

from hivfit.app import workflow_process
from hivfit.app.phrases import AppLanguage
from hivfit.errors import HivfitError

_LINES_KEPT = 40


class RunState(StrEnum):
    IDLE = "idle"
    RUNNING = "running"
    DONE = "done"
    FAILED = "failed"
    CANCELLED = "cancelled"


class WorkflowRun:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._process: subprocess.Popen[str] | None = None
        self._follower: threading.Thread | None = None
        self._state, self._country, self._is_cancelled = RunState.IDLE, "", False
        self._share, self._jobs, self._lines = 0.0, list[str](), deque[str](maxlen=_LINES_KEPT)

    @property
    def is_running(self) -> bool:
        return self._state is RunState.RUNNING

    def check_idle(self, words: AppLanguage) -> None:
        if self.is_running:
            raise HivfitError(words.phrase("already_running"))

    def start(self, country: str, countries: list[str], words: AppLanguage) -> None:
        """`country` is the one whose report the user is waiting for."""
        with self._lock:
            self.check_idle(words)
            options = ["--config", f"countries={json.dumps(countries, ensure_ascii=False)}"]
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", workflow_process.__name__, *options],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                encoding="utf-8",
                errors="replace",
                env=os.environ | {"PYTHONIOENCODING": "utf-8"},
            )
            self._state, self._country, self._is_cancelled = RunState.RUNNING, country, False
            self._share, self._jobs = 0.0, []
            self._lines.clear()
            self._follower = threading.Thread(target=self._follow, args=[self._process], daemon=True)
            self._follower.start()

    def _follow(self, process: "subprocess.Popen[str]") -> None:
        with process:
            for line in process.stdout or ():
                if line.startswith(workflow_process.PROGRESS_MARK):
                    with suppress(ValueError):
                        share, self._jobs = json.loads(line[1:])
                        self._share = max(self._share, share) if self._jobs else self._share
                elif line.strip():
                    self._lines.append(line.rstrip())
        stopped = RunState.CANCELLED if self._is_cancelled else RunState.FAILED
        self._state = stopped if process.returncode else RunState.DONE

    def cancel(self) -> None:
        """At once. Every result is written whole or not at all, so the next run takes up what is left."""
        with self._lock:
            if not (self.is_running and self._process and self._follower):
                return
            self._is_cancelled, workers = True, []
            with suppress(psutil.Error):
                workers = psutil.Process(self._process.pid).children(recursive=True)
            self._process.kill()
            for worker in workers:
                with suppress(psutil.Error):
                    worker.kill()
            self._follower.join(timeout=10)

    def as_json(self, words: AppLanguage) -> dict[str, Any]:
        doing = []
        for step, *subjects in (job.split("/") for job in self._jobs):
            name = words.phrase(f"step_{step}" if f"step_{step}" in words.phrases else "step_other")
            doing.append(name + f" ({', '.join(subjects)})" * bool(subjects))
        return {
            "state": self._state,
            "country": self._country,
            "share": self._share,
            "doing": "; ".join(doing),
            "log": "\n".join(self._lines.copy()),
        }
