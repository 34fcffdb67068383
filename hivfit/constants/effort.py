"""How much computing a model gets, by its size."""

from typing import NamedTuple


class Effort(NamedTuple):
    """Each field trades time against Monte Carlo or numerical error. None changes what is estimated."""

    # The solver's steps a year, for each unit of the fastest rate, before they are refined.
    resolution: float
    # Of the curvature at the mode: by the solver's adjoint, once for each observation; or else as a search finds it.
    exact_jacobian: bool
    # Least squares stops when a step gains less than this share of chi-square.
    tolerance: float
    plain_evaluations: int
    # Whether each start first takes the transmission rate that fits best.
    scans_transmission: bool
    # Whether the posterior's ridge is learnt, a short warm-up chooses the sampler's depth, and a retry treats only
    # what failed.
    narrow_ridge: bool
    # Whether the solver's steps start so coarse that a normal approximation must refine them too.
    refines_approximation: bool
    # None means as many as the settings, or the fit, have.
    refit_starts: int | None
    assessed_draws: int | None
    threshold_draws: int
    reproduction_draws: int
    # Of the config's `forecast_draws`.
    forecast_share: float


MOST_COMPARTMENTS_OF_SMALL_MODEL = 30
"""States times strata. Numerical."""

SMALL_MODEL = Effort(
    resolution=0.7,
    exact_jacobian=True,
    tolerance=1e-6,
    plain_evaluations=1000,
    scans_transmission=False,
    narrow_ridge=False,
    refines_approximation=False,
    refit_starts=None,
    assessed_draws=None,
    threshold_draws=100,
    reproduction_draws=330,
    forecast_share=1.0,
)
"""A solve takes tens of microseconds. Numerical."""

LARGE_MODEL = Effort(
    resolution=0.42,
    exact_jacobian=False,
    tolerance=1e-4,
    plain_evaluations=80,
    scans_transmission=True,
    narrow_ridge=True,
    refines_approximation=True,
    refit_starts=1,
    assessed_draws=500,
    threshold_draws=16,
    reproduction_draws=100,
    forecast_share=0.4,
)
"""A solve takes about a millisecond, so steps start at the coarsest that is stable. Numerical."""

NORMAL_DRAWS = 300
"""The draws taken from a normal approximation to a posterior. Numerical."""


def effort_for(compartments: int) -> Effort:
    return SMALL_MODEL if compartments <= MOST_COMPARTMENTS_OF_SMALL_MODEL else LARGE_MODEL
