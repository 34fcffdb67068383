"""How far each UNAIDS release was from one that came three to six years later."""

import numpy as np
import pandas as pd
from scipy import stats
from scipy.optimize import minimize_scalar
from scipy.special import logit

from hivfit.assessment.revision import RECENT_YEARS, REVISED
from hivfit.fitting.problem.pooled import GENERALISED, GENERALISED_FROM

_GAP_YEARS = range(3, 7)
_EARLY_YEAR = 1992
# Below these, a change is mostly rounding.
_LEAST = {"prevalence": 0.25, "incidence": 0.15, "aids_deaths": 1000}
_FEWEST = 10
_TAILS = (3, 4, 5, 7, 10, 30)


def revisions(history: pd.DataFrame, through: int) -> pd.DataFrame:
    """A row for each indicator, release and country, from the releases whose data end by `through`."""
    known = history[history["release"] <= through + 1]
    peaks = known[known["indicator"] == "prevalence"].groupby("country")["estimate"].max()
    frames = []
    for indicator in REVISED:
        rows = known[(known["indicator"] == indicator) & (known["estimate"] >= _LEAST[indicator])]
        linked = logit(rows["estimate"] / 100) if indicator == "prevalence" else np.log(rows["estimate"])
        by_release = rows.assign(linked=linked).pivot_table("linked", ["country", "year"], "release")
        for release in by_release:
            if later := [other for other in by_release if other - release in _GAP_YEARS]:
                last = int(release) - 1
                change = (by_release[max(later)] - by_release[release]).unstack()
                change = change.reindex(columns=[last, last - RECENT_YEARS, _EARLY_YEAR]).set_axis(
                    ["level", "recent", "early"], axis=1
                )
                change["recent"] = change["level"] - change["recent"]
                frames.append(
                    change.reset_index().assign(indicator=indicator, release=release, later=max(later))
                )
    if not frames:
        return pd.DataFrame()
    table = pd.concat(frames, ignore_index=True).dropna(subset="level")
    return table.assign(generalised=table["country"].map(peaks) >= GENERALISED_FROM)


def _scale(changes: pd.Series, tails: float) -> tuple[float, float]:
    """Of a t distribution about zero, by maximum likelihood; and that likelihood's log."""
    values = changes.to_numpy()
    best = minimize_scalar(lambda s: -stats.t.logpdf(values, tails, scale=s).sum(), bounds=(0.02, 2))
    return best.x, -best.fun


def _correlation(first: pd.Series, second: pd.Series) -> float:
    """From Kendall's, which heavy tails do not disturb."""
    return float(np.clip(np.sin(np.pi / 2 * first.corr(second, "kendall", min_periods=_FEWEST)), -0.95, 0.95))


def revision_figures(history: pd.DataFrame, epidemic: str, through: int) -> dict[str, float]:
    """What `Revision` takes. The centre stays at zero: the direction of revisions has changed from era to era."""
    table = revisions(history, through)
    if table.empty:
        return {}
    table = table[table["generalised"] == (epidemic == GENERALISED)].set_index(["release", "country"])
    own = {indicator: table[table["indicator"] == indicator] for indicator in REVISED}
    parts = {
        f"{indicator}.{part}": rows[part].dropna()
        for indicator, rows in own.items()
        for part in ("level", "recent", "early")
        if rows[part].count() >= _FEWEST
    }
    if not parts:
        return {}
    tails = max(_TAILS, key=lambda df: sum(_scale(changes, df)[1] for changes in parts.values()))
    figures = {"tails": float(tails)} | {name: _scale(changes, tails)[0] for name, changes in parts.items()}
    for indicator, rows in own.items():
        figures[f"{indicator}.level_with_recent"] = _correlation(rows["level"], rows["recent"])
        for part in ("level", "early") if indicator != "prevalence" else ():
            figures[f"{indicator}.{part}_with_prevalence"] = _correlation(rows[part], own["prevalence"][part])
    return {name: value for name, value in figures.items() if np.isfinite(value)}
