"""The compiled routines that all fits share. Import them from here, where their cache is guarded."""

from hivfit.constants.time_varying_rates import RUN_IN_YEARS
from hivfit.engine import driver
from hivfit.engine.cache import compiling
from hivfit.files import source_digest

_SOURCES = (
    *("inference/compiled/*.py", "inference/likelihoods/*.py", "inference/problem/mid_year.py"),
    *("models/parts.py", "engine/printing.py"),
)
IDENTITY = (*driver.IDENTITY, str(RUN_IN_YEARS), source_digest(*_SOURCES))

with compiling("inference", *IDENTITY):
    from hivfit.inference.compiled.misfit import log_density, residuals, signals
    from hivfit.inference.compiled.posterior import log_posterior
    from hivfit.inference.compiled.simulation import set_up

__all__ = ["log_density", "log_posterior", "residuals", "set_up", "signals"]
