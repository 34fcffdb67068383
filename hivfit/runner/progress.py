"""How far a run has got: live bars by country in a terminal, and a few plain lines elsewhere."""

import sys
import threading
import time
from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.console import RenderableType
    from rich.live import Live

# Seconds on a laptop, for an unsplit model and a stratified one. The run's own speed corrects them as it goes.
_SECONDS = {
    "least_squares": (1, 4),
    "posterior": (6, 60),
    "backtest": (8, 6),
    "assess": (3, 6),
    "forecast": (20, 20),
    "budgets": (15, 15),
    "model_report": (1, 2),
    "country_report": (5, 5),
}
_OTHER_SECONDS, _SETTLING_SECONDS = 2, 60
_MOST_BARS = 6


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{seconds:.0f} seconds"
    return f"{seconds / 60:.0f} minutes" if seconds < 5400 else f"{seconds / 3600:.1f} hours"


def usual_seconds(job: str, stratified: Collection[str]) -> float:
    """A job is named `step`, `step/country` or `step/country/model`."""
    step, *rest = job.split("/")
    return _SECONDS[step][rest[-1] in stratified] if step in _SECONDS and rest else _OTHER_SECONDS


def _country(job: str) -> str:
    step, *rest = job.split("/")
    return rest[0] if step in _SECONDS and rest else ""


class RunProgress:
    def __init__(self) -> None:
        self.shown = False
        self._lock = threading.RLock()
        self._expected: dict[str, None] = {}
        self._running: dict[str, tuple[float, str]] = {}
        self._done: set[str] = set()
        self._names: Mapping[str, str] = {}
        self._stratified: Collection[str] = ()
        self._live: Live | None = None
        self._began = time.monotonic()

    def expect(self, job: str) -> None:
        with self._lock:
            self._expected[job] = None

    def begin(self, names: Mapping[str, str], stratified: Collection[str]) -> None:
        """`names` are the countries', by folder, in the order of their turns."""
        self._names, self._stratified, self._began = names, stratified, time.monotonic()
        if not self.shown:
            return
        countries = len({_country(job) for job in self._expected} - {""})
        work = f"{countries} {'country' if countries == 1 else 'countries'}" if countries else "the summaries"
        self._say(f"hivfit is working on {work}. Details go to results/logs/.")
        if sys.stderr.isatty():
            from rich.console import Console
            from rich.live import Live

            self._live = Live(
                console=Console(stderr=True), get_renderable=self._bars, refresh_per_second=1, transient=True
            )
            self._live.start()

    def start(self, job: str, message: str) -> None:
        with self._lock:
            self._expected[job] = None
            self._running[job] = time.monotonic(), message.partition(":")[0].lower()

    def finish(self, job: str) -> None:
        with self._lock:
            self._running.pop(job, None)
            self._done.add(job)
            left = self._left()
        if job.startswith("country_report/"):
            self._say(
                f"{self._names.get(_country(job), '')} is ready: results/{_country(job)}/report.html. {left}"
            )

    def snapshot(self) -> tuple[float, list[str]]:
        """The share of the work that is done, and the jobs under way."""
        with self._lock:
            done, total = self._work()
            return done / (total or 1), list(self._running)

    def end(self) -> str:
        """Returns how long the run took."""
        if self._live:
            self._live.stop()
        self.shown = False
        return duration(time.monotonic() - self._began)

    def _say(self, line: str) -> None:
        if self.shown:
            print(line, file=sys.stderr, flush=True)

    def _work(self, country: str | None = None) -> tuple[float, float]:
        """Done and in all, in usual seconds. A job under way counts for its time so far, up to most of its own."""
        done = total = 0.0
        for job in (job for job in self._expected if country in (None, _country(job))):
            usual = usual_seconds(job, self._stratified)
            so_far = time.monotonic() - self._running[job][0] if job in self._running else 0
            done, total = done + (usual if job in self._done else min(so_far, 0.9 * usual)), total + usual
        return done, total

    def _left(self) -> str:
        done, total = self._work()
        slowness = (time.monotonic() - self._began + _SETTLING_SECONDS / 2) / (done + _SETTLING_SECONDS)
        left = slowness * (total - done)
        return f"About {duration(left)} left." if left >= 5 else "Nearly done."

    def _bars(self) -> "RenderableType":
        from rich.console import Group
        from rich.progress_bar import ProgressBar
        from rich.table import Table
        from rich.text import Text

        table = Table.grid(padding=(0, 2))
        with self._lock:
            waiting = {_country(job) for job in self._expected if job not in self._done}
            countries = [folder for folder in self._names if folder in waiting]
            for folder in countries[:_MOST_BARS]:
                done, total = self._work(folder)
                doing = dict.fromkeys(
                    what for job, (_, what) in self._running.items() if _country(job) == folder
                )
                bar = ProgressBar(total, done, width=24)
                table.add_row(
                    Text(self._names[folder]), bar, f"{done / total:4.0%}", ", ".join(doing) or "waiting"
                )
            more = f"{len(countries) - _MOST_BARS} more to come. " * (len(countries) > _MOST_BARS)
            return Group(table, Text(more + self._left()))


# The Snakefile and the logger plugin are loaded apart, and meet here.
PROGRESS = RunProgress()
