"""Picks the values of `hivfit/projection/tuning.py` from short lists, one list after another."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from hivfit.constants.forecasting import NEAR_YEARS
from hivfit.files import digest
from hivfit.results.terms import EXPECTED, OK
from studies.score.design import Case
from studies.score.fitting import refit
from studies.score.forecasting import forecast_hash, futures, scored_draws
from studies.score.stacking import log_quantiles
from studies.score.store import Store
from studies.score.truths import later_values

Tuning = dict[str, float]
UNTUNED: Tuning = {
    "lasting_spread": 0,
    "trend_share": 0,
    "trend_damping": 1,
    "transmission_decline": 0,
    "decline_spread": 0,
    "deaths_width": 1,
}
# The indicators that judge each list, and its changes. Leaving the values as they are is always a candidate too.
LISTS: list[tuple[tuple[str, ...], list[Tuning]]] = [
    (("art_coverage", "incidence"), [{"lasting_spread": spread} for spread in (0.3, 0.6)]),
    (
        ("incidence",),
        [
            {"trend_share": share, "trend_damping": damping}
            for share, damping in ((0.5, 1), (0.5, 0.8), (0.8, 0.8))
        ],
    ),
    (
        ("incidence",),
        [
            {"transmission_decline": decline, "decline_spread": spread}
            for decline, spread in ((0.015, 0), (0.015, 0.02), (0, 0.02))
        ],
    ),
    (("aids_deaths",), [{"deaths_width": width} for width in (0.7, 0.4)]),
]


def case_scores(store: Store, case: Case, model: str, candidates: list[Tuning]) -> pd.DataFrame:
    """CRPS on the log scale, for each candidate, indicator and year."""

    def scored(tuning: Tuning) -> list[tuple[str, bool, float]]:
        fit = refit(store, case, model)
        if fit.status != OK:
            return []
        draws = scored_draws(futures(store, case, model, replace(fit, z=fit.z[::2]), tuning)[EXPECTED])
        rows = []
        for indicator, observed in later_values(store, case).items():
            for ahead, logs in enumerate(log_quantiles(draws[indicator]) if indicator in draws else ()):
                crps = np.abs(logs - np.log(observed[ahead])).mean() - np.abs(logs[:, None] - logs).mean() / 2
                rows.append((indicator, ahead < NEAR_YEARS, float(crps)))
        return rows

    rows = [
        (case.fold, digest(tuning), *row)
        for tuning in candidates
        for row in store.cached(
            f"tuning/{case.name}-{model}-{digest(tuning)}",
            digest(store.hashes[__name__], forecast_hash(store, case, model, tuning)),
            lambda tuning=tuning: scored(tuning),  # type: ignore[misc]
        )
    ]
    return pd.DataFrame(rows, columns=["fold", "candidate", "indicator", "near", "crps"])


def picked(
    left_out: list[int | None], score: Callable[[list[Tuning]], pd.DataFrame]
) -> Mapping[int | None, Tuning]:
    """By the fold that is left out. `score` gives `case_scores` for all the cases of one kind of epidemic."""
    chosen = dict.fromkeys(left_out, UNTUNED)
    for indicators, changes in LISTS:
        options = {fold: [own | change for change in ({}, *changes)] for fold, own in chosen.items()}
        distinct = {digest(tuning): tuning for own in options.values() for tuning in own}
        scores = score(list(distinct.values()))
        for fold, own in options.items():
            training = scores[(scores["fold"] != fold) & scores["indicator"].isin(indicators)]
            if training.dropna().empty:
                continue
            means = training.pivot_table("crps", ["indicator", "near"], "candidate")[list(map(digest, own))]
            # Each indicator and range counts equally.
            chosen[fold] = own[int(np.argmin(np.log(means).mean()))]
    return chosen
