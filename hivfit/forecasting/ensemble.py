"""Weights from backtests, and the mixtures that they give."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from hivfit.forecasting.scores import LEVELS, baselines, scored
from hivfit.tables import stacked

ENSEMBLE = "ensemble"
# As a share of the published figure. Below this, a better score is mostly luck.
_SCORE_FLOOR = 0.01
_STEADYING_YEARS = 5


def weights(history: pd.DataFrame, families: Mapping[str, str]) -> dict[str, float]:
    """For the converged models, which `families` maps to the series that each was fitted to.

    Models fitted to the same series err together, so they start by sharing one vote. Votes then move
    with the inverse square of CRPS, over the years that all were scored on; the fewer years, the less.
    """
    kin = Counter(families.values())
    votes = pd.Series({name: 1 / kin[family] for name, family in families.items()}, dtype=float)
    if len(history):
        usable = history[history["model"].isin(families) & (history["status"] == "ok")]
        relative = usable.assign(score=usable["crps"] / usable["observed"])
        shared = relative.pivot_table("score", ["origin", "year"], "model").dropna()
        if shared.size:
            merit = -2 * np.log(shared.mean() + _SCORE_FLOOR)
            # A model with no usable backtest is treated as the worst of those that have one.
            merit = merit.reindex(votes.index).fillna(merit.min())
            votes *= np.exp(merit * len(shared) / (len(shared) + _STEADYING_YEARS))
    return {str(name): float(vote / votes.sum()) for name, vote in votes.items()}


def mixed_draws(draws: Mapping[str, np.ndarray], shares: Mapping[str, float]) -> np.ndarray:
    """Evenly spaced draws from each model, in proportion to its weight. The choice is fixed, so pairs stay paired."""
    size = min(map(len, draws.values()))
    cumulative = np.cumsum([0, *(shares[name] for name in draws)])
    counts = np.diff(np.round(size * cumulative / cumulative[-1])).astype(int)
    picks = (
        np.linspace(0, len(own) - 1, count).astype(int)
        for own, count in zip(draws.values(), counts, strict=True)
    )
    return np.concatenate([own[pick] for own, pick in zip(draws.values(), picks, strict=True)])


def _mixed_quantiles(quantiles: Sequence[Sequence[float]], shares: Sequence[float]) -> np.ndarray:
    return np.quantile(
        np.ravel(quantiles), LEVELS, weights=np.repeat(shares, len(LEVELS)), method="inverted_cdf"
    )


def compared(predictions: pd.DataFrame, known: pd.Series, truth: pd.Series | None = None) -> pd.DataFrame:
    """The models' backtests, scored, with their ensemble and the baselines.

    `known` is the series that was fitted. `truth`, by default the same, is what predictions are held against.
    """
    if predictions.empty:
        return pd.DataFrame()
    past, extra = scored(predictions, known), []
    for origin, rows in predictions.groupby("origin"):
        extra.append(baselines(known, int(origin), rows["year"].unique()))  # type: ignore[arg-type]
        converged = rows[rows["status"] == "ok"]
        shares = weights(
            past[past["year"] <= origin], dict(zip(converged["model"], converged["family"], strict=True))
        )
        for year, members in converged.groupby("year"):
            mixture = _mixed_quantiles(list(members["quantiles"]), list(members["model"].map(shares)))
            row = {"model": ENSEMBLE, "origin": origin, "year": year, "status": "ok", "quantiles": mixture}
            extra.append(pd.DataFrame([row]))
    return scored(stacked([predictions, *extra]), known if truth is None else truth).drop(
        columns=["quantiles", "family"]
    )
