"""One unit of `convergence`. It has a module of its own so that a larger sample reuses the finished fits."""

import signal
from typing import Any

from hivfit.data.country_data import CountryData
from hivfit.errors import HivfitError
from studies.checks.default_fits import default_fit

# Keeps the study within an hour. The workflow has no such limit.
MOST_CPU_SECONDS = 900


def _stop(*_: object) -> None:
    raise TimeoutError


def outcome(model: str, data: CountryData) -> dict[str, Any]:
    signal.signal(signal.SIGPROF, _stop)
    signal.setitimer(signal.ITIMER_PROF, MOST_CPU_SECONDS)
    try:
        fit = default_fit(model, data)
    except HivfitError as error:
        return {"status": f"no fit: {error}"}
    except (TimeoutError, SystemError):
        # Numba turns the first into the second, if the time runs out inside one of its calls.
        if signal.getitimer(signal.ITIMER_PROF)[0]:
            raise
        return {"status": "stopped", "cpu_seconds": MOST_CPU_SECONDS}
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
    return {"status": fit.status, "attempts": fit.attempts, "cpu_seconds": round(fit.cpu_seconds)}
