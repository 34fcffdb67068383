"""The arrays that describe a fit to the compiled code, and the table of their addresses."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from hivfit.models.parts import ROLES

# A model's own random walks come after the roles that every model has.
FIRST_OWN_WALK = len(ROLES)


class Arrays(NamedTuple):
    """z[0] sets the starting prevalence; the random walks take the last columns of z.

    A parameter in a year is `table * link(prior) * gate * exp(mean + basis @ z)` of its role.
    """

    kernel: np.ndarray  # the model's own, then its unsplit model's
    kinds: np.ndarray  # parameter by (its entry of z or -1, is a share, its role or -1)
    priors: np.ndarray  # parameter by (centre, spread), on the log or logit scale
    table: np.ndarray  # year by parameter
    walk_mean: np.ndarray  # role by year
    walk_gate: np.ndarray  # role by year
    walk_basis: np.ndarray  # (role, year) by step
    start: np.ndarray  # centre and spread of logit starting prevalence
    resolution: np.ndarray  # by year
    points: np.ndarray  # observation by `Point`
    values: np.ndarray  # observation by `Value`
    whitening: np.ndarray  # observation by earlier observation of its series
    normalisation: (
        np.ndarray
    )  # how many years have normalised transmission, then the parameters that this scales
    # Both are empty unless the problem is `Stabilised`.
    rate_feedback: np.ndarray = np.empty((0, 0))  # year by signal: added to log transmission
    step_feedback: np.ndarray = np.empty((0, 0))  # step by signal: the same, as added to z

    def handle(self) -> np.ndarray:
        """Valid for as long as these arrays live."""
        rows = [(array.ctypes.data, *np.atleast_2d(array).shape) for array in self]
        return np.array(rows, dtype=np.int64).ravel()


class Part(IntEnum):
    """Rows of a handle. Each holds the address of one of `Arrays`, and its two sizes."""

    kernel = 0
    kinds = 1
    priors = 2
    table = 3
    walk_mean = 4
    walk_gate = 5
    walk_basis = 6
    start = 7
    resolution = 8
    points = 9
    values = 10
    whitening = 11
    normalisation = 12
    rate_feedback = 13
    step_feedback = 14


class Point(IntEnum):
    year = 0
    # The year whose output a mid-year value needs as well.
    other_year = 1
    output = 2
    # The cases of the two functions in `pointwise.py`.
    link = 3
    likelihood = 4
    first_of_series = 5


class Value(IntEnum):
    """As in `Terms`, with the likelihood's peak."""

    offset = 0
    observed = 1
    size = 2
    peak = 3
