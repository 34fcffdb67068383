"""One function for each rule of the validation workflow."""

from pathlib import Path

import pandas as pd

from hivfit.data.country_data import CountryData
from hivfit.data.tidy import from_text, numbers
from hivfit.files import write_json, write_text
from hivfit.forecasting.backtest import backtest, published_prevalence
from hivfit.forecasting.ensemble import compared
from hivfit.forecasting.scores import score_table
from hivfit.models.registry import load_model
from hivfit.settings import FitSettings
from hivfit.tables import gather, stacked, to_csv, write_tables
from hivfit.validation.inputs import RELEASES, write_inputs

# Settings were tuned on the countries whose codes sort before this one.
FIRST_HELD_OUT = "KEN"
_COLUMNS = [
    "country",
    "model",
    "origin",
    "year",
    "observed",
    "median",
    "lower",
    "upper",
    "lower_80",
    "upper_80",
]


def _table(path: Path) -> pd.DataFrame:
    return from_text(path.read_text(encoding="utf-8"))


def _country(path: Path) -> CountryData:
    return CountryData.from_table(_table(path))


def inputs(source: str, index: Path) -> None:
    write_json(index, write_inputs(Path(source), index.parent))


def predict(data: Path, model: str, settings: str, origins: list[int], tables: Path) -> None:
    options = FitSettings.model_validate_json(settings)
    write_tables(tables, {"predictions": backtest(load_model(model), _country(data), options, origins)})


def score(predictions: list[Path], folder: str, release: int, rows: Path, scores: Path) -> None:
    """Predictions from `release`, held against the newest release."""
    frames = []
    for country in dict.fromkeys(path.parent.name for path in predictions):
        own = gather([path for path in predictions if path.parent.name == country], "predictions")
        known, truth = (
            published_prevalence(_country(Path(folder, str(r), f"{country}.csv")))
            for r in (release, RELEASES[0])
        )
        frames.append(compared(own, known, truth).assign(country=country))
    table = stacked(frames)
    write_text(rows, to_csv(table[[*_COLUMNS, "crps", "status"]]))
    halves = table["country"].lt(FIRST_HELD_OUT).map({True: "tuning", False: "held out"})
    parts = stacked([table.assign(countries=halves), table.assign(countries="all")])
    write_text(scores, to_csv(score_table(parts, ["countries", "model"])))


def revisions(index: Path, table: Path) -> None:
    """How far the newest release moved the older release's last figure."""
    rows = []
    for older in sorted((index.parent / str(RELEASES[1])).glob("*.csv")):
        old = _table(older).query("indicator == 'prevalence' and age == '15-49'").iloc[-1:]
        new = published_prevalence(_country(index.parent / str(RELEASES[0]) / older.name))[old["year"].item()]
        estimate, lower, upper = (numbers(old[part]).item() for part in ("estimate", "lower", "upper"))
        row = {"country": older.stem, "year": old["year"].item(), "old": estimate, "new": new}
        rows.append(row | {"change": abs(new / estimate - 1), "inside_old_bounds": lower <= new <= upper})
    write_text(table, to_csv(pd.DataFrame(rows)))


def calibrate(data: Path, model: str, settings: str, data_sets: list[int], tables: Path) -> None:
    from hivfit.fitting.problem.building import build_problem
    from hivfit.validation.calibration import ranks

    template = build_problem(load_model(model), _country(data), FitSettings.model_validate_json(settings))
    write_tables(tables, {"ranks": stacked([ranks(template, number) for number in data_sets])})


def calibration_summary(batches: list[Path], ranks: Path, tests: Path) -> None:
    from hivfit.validation.calibration import uniformity

    table = gather(batches, "ranks")
    write_text(ranks, to_csv(table))
    write_text(tests, to_csv(uniformity(table)))
