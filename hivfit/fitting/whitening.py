"""A fit's series as the arrays that the compiled likelihood reads, with their errors made independent."""

import numpy as np
from scipy.linalg import solve_triangular

from hivfit.fitting.errors import Series
from hivfit.indicators import COLUMN


def observation_arrays(all_series: tuple[Series, ...], first_year: int) -> tuple[np.ndarray, ...]:
    points: list[tuple[int, ...]] = []
    values, whitening = [], []
    width = max(len(series.years) for series in all_series)
    for series in all_series:
        plain, censored = np.flatnonzero(series.censor == 0), np.flatnonzero(series.censor)
        root = np.linalg.cholesky(series.covariance(series.years[plain]))
        rows = [*solve_triangular(root, np.eye(len(plain)), lower=True), *np.ones((len(censored), 1))]
        whitening += [np.pad(row, (0, width - len(row))) for row in rows]
        # A run of censored years repeats one statement, so each counts for a part of it.
        weights = np.ones(len(series.years))
        if series.kind != "survey":
            weights[censored] = 1 / series.correlation(series.years[censored]).sum(axis=1)
        sd, linked, start = np.hypot(series.shared_sd, series.own_sd), series.linked, len(points)
        for i in (*plain, *censored):
            first = len(points) if series.censor[i] else start
            row, column = series.years[i] - first_year, COLUMN[series.output]
            points.append((row, column, series.is_share, series.censor[i], first))
            values.append((linked[i], sd[i], weights[i]))
    return np.array(points, dtype=np.int64), np.array(values), np.array(whitening)
