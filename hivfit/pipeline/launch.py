"""What `profiles/default` asks before it chooses Snakemake's options.

That profile overrides a user's own, key by key, so it must keep a laptop's settings away from a cluster.
"""

import argparse
import os
import sys
import threading
from functools import cache
from pathlib import Path

import platformdirs
import yaml

_HOUR = 3600


def _profile_executors(name: str) -> list[str]:
    """A profile is looked for where Snakemake looks. One that cannot be read may be a cluster's."""
    homes = (".", platformdirs.user_config_dir("snakemake"), platformdirs.site_config_dir("snakemake"))
    for place in (Path(home, name) for home in homes):
        if files := [place] if place.is_file() else sorted(place.glob("config*.yaml")):
            try:
                options = yaml.safe_load(files[0].read_bytes())
                if len(files) == 1 and "__use_yte__" not in options:
                    return [options["executor"]] if "executor" in options else []
            except (OSError, TypeError, yaml.YAMLError):
                pass
            break
    return ["unknown"]


def runs_locally() -> bool:
    """Whether neither the command line nor the user's profile names an executor that sends jobs elsewhere."""
    parser = argparse.ArgumentParser(add_help=False)
    parser.add_argument("--executor", "-e")
    parser.add_argument("--profile", action="append")
    given = parser.parse_known_args(sys.argv[1:])[0]
    profiles = given.profile or [os.environ.get("SNAKEMAKE_PROFILE") or "none"]
    named = [executor for name in profiles if name != "none" for executor in _profile_executors(name)]
    return (given.executor or ["local", *named][-1]) in ("local", "dryrun", "touch")


@cache
def no_rate_limit() -> str:
    """A value for `--max-jobs-per-timespan`, which cannot be turned off.

    Each round of scheduling sets a timer for another round, one timespan later. At the default of a second
    the rounds pile up, and their cost grows with the square of the run. Timers of an hour are cancelled
    before they fire, and at the end, where Python would wait for them.
    """
    threading.Thread(target=_cancel_hourly_timers, daemon=True).start()
    return f"1000000/{_HOUR}s"


def _cancel_hourly_timers() -> None:
    running = True
    while running:
        threading.main_thread().join(timeout=10)
        running = threading.main_thread().is_alive()
        for thread in threading.enumerate():
            if isinstance(thread, threading.Timer) and thread.interval == _HOUR:
                thread.cancel()
