"""One country's results in the working folder, with today's config."""

from pathlib import Path

from hivfit.app.loaded_fits import LoadedFits
from hivfit.economics.allocation import can_allocate
from hivfit.errors import HivfitError
from hivfit.inference.storage.result import Fit, load_fit
from hivfit.models.registry import load_model
from hivfit.report.country import CountryReport
from hivfit.report.model_results import ModelResults
from hivfit.results.terms import ENSEMBLE, OK
from hivfit.runner.job_provenance import is_fresh, provenance_path
from hivfit.runner.plan import Job, Plan
from hivfit.tables import gather, read_tables, rows

RESULTS = Path("results")
_OF_EACH_MODEL = ("posterior.nc", "tables.json")
# The tables of the forecast that the report's warnings rest on.
_OUTLOOK = (
    "weights",
    "forecast",
    "status_quo",
    "impact",
    "goals",
    "r0",
    "revision",
    "anchors",
    "backtest_scores",
)
# Copying a folder gives its files slightly different dates.
_COPYING_SECONDS = 30


def result_files(key: str) -> list[Path]:
    patterns = (
        "forecast.json",
        "findings.json",
        "*/backtest.json",
        *(f"*/{name}" for name in _OF_EACH_MODEL),
    )
    return [path for pattern in patterns for path in sorted((RESULTS / key).glob(pattern))]


def fitted_models(key: str) -> list[str]:
    """Those of the country's last forecast. None, if a run stopped before it had made them all."""
    try:
        weights = read_tables(RESULTS / key / "forecast.json", ["weights"]).get("weights")
    except (OSError, ValueError):
        return []
    names = [line["model"] for line in rows(weights)]
    is_whole = all((RESULTS / key / name / file).is_file() for name in names for file in _OF_EACH_MODEL)
    return names if is_whole else []


class FittedCountry:
    """`report` is the last run's, for its warnings. `configured` are the models that the next run would fit."""

    def __init__(
        self, key: str, plan: Plan, configured: list[str], fits: LoadedFits | None, *, is_only_country: bool
    ) -> None:
        self.key, self.area, folder = key, plan.files[key].country, RESULTS / key
        self.settings, self.money = plan.config.forecast_settings(self.area), plan.config.money(self.area)
        models = dict(zip(plan.models, map(load_model, plan.model_references), strict=True))
        self.has_other_models = set(configured) != set(models)
        try:
            results = [
                ModelResults(model, {}, read_tables(folder / name / "tables.json"), {})
                for name, model in models.items()
            ]
            outlook = read_tables(folder / "forecast.json", _OUTLOOK)
            checked = gather(list(folder.glob("findings.json")), "consistency")
            backtests = [path for name in models for path in (folder / name).glob("backtest.json")]
            predictions = gather(backtests, "predictions")
        except (OSError, ValueError) as error:
            raise HivfitError(
                f"{folder}: its tables cannot be read ({error}). Run the workflow again."
            ) from None
        self.fits = fits or LoadedFits(
            [
                load_fit(folder / name / "posterior.nc", model).posterior_alone()
                for name, model in models.items()
            ],
            predictions,
            gather([folder / name / "tables.json" for name in models], "checks"),
        )
        self.fits.use(self.settings, self.money.costs)
        self.report = CountryReport(self.fits.any.data, [], results, [outlook], self.settings)
        self.model_cautions: dict[tuple[str, str], list[str]] = {}
        self.is_being_remade = False
        self.failed_checks = rows(checked, passed=False)
        self.stale = [name for name in models if not self._is_fresh(plan, name)]
        forecast_made = (folder / "forecast.json").stat().st_mtime
        self.is_unfinished = any(
            (folder / name / "posterior.nc").stat().st_mtime > forecast_made + _COPYING_SECONDS
            for name in models
        )
        # A sheet that is named for all countries at once is the sheet of the config's one country.
        sheet = self.money.budgets.spending
        self.has_sheet = bool(sheet) and (is_only_country or sheet is not plan.config.budgets.spending)

    def _is_fresh(self, plan: Plan, model: str) -> bool:
        provenance = Path(provenance_path(f"posterior/{self.key}/{model}"))
        return is_fresh(provenance, plan.fit_hash(Job(self.key, model)))

    def stale_among(self, model: str) -> list[str]:
        """Any stale fit could change the ensemble's weights."""
        return [name for name in self.stale if model in (name, ENSEMBLE)]

    @property
    def models(self) -> list[str]:
        """Those that can be asked, with the ensemble first if any fit converged."""
        converged = any(fit.status == OK for fit in self.fits.by_model.values())
        return [ENSEMBLE] * converged + list(self.fits.by_model)

    @property
    def last_data_year(self) -> int:
        return max(fit.problem.last_data_year for fit in self.fits.by_model.values())

    @property
    def counts_known(self) -> bool:
        return self.fits.any.problem.counts_known

    @property
    def planning_fit(self) -> Fit | None:
        """The fit that budgets are planned on. A converged one comes first, and then the one with most weight."""
        weights = self.report.selection.weights
        able = filter(can_allocate, self.fits.by_model.values())
        return max(able, key=lambda fit: (fit.status == OK, weights.get(fit.model.name, 0)), default=None)
