"""Writes the predictions, the summary tables that are committed, and what the package ships of them."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from hivfit.constants.forecasting import NEAR_YEARS
from hivfit.files import write_text
from hivfit.inference.problem.pooled import topic_of
from hivfit.projection.ensemble import SHIPPED_WEIGHTS
from hivfit.projection.scores import SHIPPED_SCORES
from hivfit.projection.tuning import SHIPPED_TUNING, TUNED_ON
from hivfit.results.terms import OK
from hivfit.tables import to_csv
from studies.inputs import release_history
from studies.revision_scores import revision_scores
from studies.score import scoreboard
from studies.score.design import SAME_RELEASE, SURVEYS
from studies.score.pages import RESULTS, shipped_scores
from studies.score.stages import Learnt, Tuned
from studies.score.store import Store, built_in

_VALUES = ["origin", "year", "observed", "median", "lower", "upper", "lower_80", "upper_80"]


def write_predictions(folder: Path, rows: pd.DataFrame) -> None:
    first = ["study", "country", "model", "indicator", "release", *_VALUES]
    rows = rows[[*first, *(name for name in rows if name not in first)]]
    write_text(folder / "predictions.csv", to_csv(rows[rows["study"] != SURVEYS], digits=5))
    write_text(folder / "surveys.csv", to_csv(rows[rows["study"] == SURVEYS], digits=5))
    near = rows.query(
        f"study == '{SAME_RELEASE}' and indicator == 'prevalence' and year - origin <= {NEAR_YEARS}"
    )
    write_text(folder / "backtest.csv", to_csv(near[["country", "model", *_VALUES, "crps"]], digits=5))


def _by_fold(learnt: Mapping[tuple[str, int | None], Mapping[str, object]]) -> pd.DataFrame:
    return pd.DataFrame(
        {"epidemic": kind, "without_fold": "none" if fold is None else str(fold), **values}
        for (kind, fold), values in learnt.items()
    )


def _tuning_table(tuning: Tuned) -> pd.DataFrame:
    return pd.concat(
        _by_fold({key: {"tuned_on": model, **own[model]} for key, own in tuning.items()})
        for model in TUNED_ON
    )


def write_results(
    store: Store,
    code: str,
    rows: pd.DataFrame,
    statuses: pd.DataFrame,
    sampled: pd.DataFrame,
    tuning: Tuned,
    weights: Learnt,
) -> None:
    """`sampled` are the predictions that were made both by NUTS and by the normal approximation."""
    groups = ["model", "indicator", "posterior"]
    sampled = scoreboard.measured(
        sampled.assign(likely_lower=sampled["lower_80"], likely_upper=sampled["upper_80"])
    )
    converged = sampled.groupby(groups)["converged"].mean()
    fits = statuses.assign(converged=statuses["status"] == OK).groupby(["epidemic", "model"])["converged"]
    tables = scoreboard.summary_tables(scoreboard.measured(rows)) | {
        "against_nuts": scoreboard.scores(sampled, groups)
        .drop(columns="held_likely")
        .join(converged, on=groups),
        "fits": fits.agg(fits="size", converged="sum").reset_index(),
        "tuning": _tuning_table(tuning),
        "weights": _by_fold(weights),
        "revision_scores": revision_scores(release_history(store.source)),
    }
    for name, table in tables.items():
        write_text(RESULTS / f"{name}.csv", to_csv(table.assign(code=code), digits=4))
    tuned, stacked = (
        tables[name].query("without_fold == 'none'").drop(columns="without_fold")
        for name in ("tuning", "weights")
    )
    stacked = stacked.melt("epidemic", var_name="model", value_name="weight").sort_values(
        "epidemic", kind="stable"
    )
    stacked["model"] = [topic_of(built_in(name)) for name in stacked["model"]]
    write_text(SHIPPED_TUNING, to_csv(tuned))
    write_text(SHIPPED_WEIGHTS, to_csv(stacked, digits=4))
    write_text(SHIPPED_SCORES, shipped_scores())
