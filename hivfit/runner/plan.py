"""What a run will do: its countries and models, and what each job depends on."""

import sys
from collections.abc import Mapping
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from hivfit.data.areas import country_code, display_name, identity
from hivfit.data.folder import COUNTRY_FOLDER, CountryFile, read_country, read_folder
from hivfit.data.tidy import without_strata
from hivfit.errors import HivfitError, unknown
from hivfit.files import digest
from hivfit.models.checks import check_fittable
from hivfit.models.declaration import Model
from hivfit.runner.closing import closing_lines
from hivfit.runner.code_hashes import step_hash
from hivfit.runner.config import parse_config
from hivfit.runner.count_plan import CountPlan
from hivfit.runner.progress import PROGRESS


class Job(NamedTuple):
    """Stands in for a job's wildcards."""

    country: str = ""
    model: str = ""


def _config_mistake(error: HivfitError) -> HivfitError:
    return HivfitError(f"The config (config/config.yaml, or --config) has a mistake:\n{error}")


def _declaration_hash(model: Model) -> str:
    return digest(
        model.fingerprint,
        model.title,
        model.source,
        model.summary,
        model.limitation,
        model.fractions,
        model.levers,
        model.illnesses,
    )


class Plan:
    """Countries are keyed by their results folder. One with a bad file is in `refused`, not `countries`.

    One that is known only through its case reports has other jobs, and is in `counted`.

    A job's hash covers all that its results depend on, the hashes of the jobs before it included.
    """

    def __init__(self, raw_config: Mapping[str, Any]) -> None:
        try:
            self.config, self._models = parse_config(raw_config)
        except HivfitError as error:
            raise _config_mistake(error) from error
        self.models = list(self._models)
        self._money = cache(self.config.money)
        self.files: dict[str, CountryFile] = read_folder(COUNTRY_FOLDER, self.config.countries)
        self.countries = [key for key, file in self.files.items() if not (file.error or file.counted)]
        self.unstratified = [
            name
            for name, (_, model) in self._models.items()
            if not model.splits and (self.countries or not model.reports)
        ]
        self._code = cache(step_hash)
        self.counted = CountPlan(self.config, self._models, self.files, self._code)
        self._turns = {key: turn for turn, key in enumerate(self.countries)}
        self.refused = {
            key: file.error for key, file in self.files.items() if file.error
        } | self.counted.refused
        held = {identity(file.country) for file in self.files.values()}
        for name in self.config.by_country:
            if not country_code(name) and identity(name) not in held and self.config.countries is None:
                raise HivfitError(
                    f"by_country: {unknown('area', name, (f.country for f in self.files.values()))}"
                )
        self._check_fittable()
        self._check_horizon()
        self._check_spending()
        self.country_names = {key: self.files[key].country for key in self.countries}
        self.model_references = [reference for reference, _ in self._models.values()]
        self.stratified = [name for name, (_, model) in self._models.items() if model.splits]
        self._declarations = {name: _declaration_hash(model) for name, (_, model) in self._models.items()}
        self.all_names = self.country_names | self.counted.names

    def _check_fittable(self) -> None:
        for _, model in self._models.values():
            try:
                if model.reports and self.countries:
                    check_fittable(model)
            except HivfitError as error:
                fault = f"{model.name} cannot be fitted to the prevalence of {self.countries[0]}. {error}"
                raise _config_mistake(HivfitError(f"models: {fault}")) from error

    def _check_horizon(self) -> None:
        """Data do not run past this year, so a later horizon or period needs no second reading of the files."""
        earliest = min([self.config.horizon, *(first + 1 for first, _ in self.config.periods.values())])
        starts = [timed.start for timed in self.config.timed.values()]
        for key in self.countries if earliest <= date.today().year else ():
            totals = without_strata(read_country(self.files[key].path).table)
            years = totals.loc[totals["indicator"].isin(["prevalence", "plhiv"]), "year"]
            try:
                self.config.check_horizon(int(years.max()), self.files[key].country)
                self.config.check_periods(min([int(years.max()), *starts]), self.files[key].country)
            except HivfitError as error:
                raise _config_mistake(error) from error

    def _check_spending(self) -> None:
        sheet = self.config.budgets.spending
        sharing = [
            key for key in self.countries if self._money(self.files[key].country).budgets.spending is sheet
        ]
        if sheet and len(sharing) > 1:
            raise _config_mistake(
                HivfitError(
                    f"budgets.spending: {sheet.label} is one country's sheet, but {', '.join(sharing)} would all use "
                    "it. Name it under that country's budgets in by_country, or run that country alone."
                )
            )

    @classmethod
    def or_exit(cls, raw_config: Mapping[str, Any]) -> "Plan":
        try:
            return cls(raw_config)
        except HivfitError as error:
            sys.exit(f"Error: {error}")

    def data_file(self, wildcards: Any) -> Path:
        return self.files[wildcards.country].path

    def model(self, wildcards: Any) -> str:
        return self._models[wildcards.model][0]

    def settings(self, wildcards: Any) -> str:
        return self.config.fit_settings(
            wildcards.model, self.files[wildcards.country].country
        ).model_dump_json()

    def forecast_settings(self, wildcards: Any) -> str:
        return self.config.forecast_settings(self.files[wildcards.country].country).model_dump_json()

    def money(self, wildcards: Any) -> str:
        return self._money(self.files[wildcards.country].country).model_dump_json()

    def costs(self, wildcards: Any) -> str:
        return self._money(self.files[wildcards.country].country).costs.model_dump_json()

    def _fit_inputs(self, wildcards: Any) -> str:
        data = self.files[wildcards.country].data_hash
        return digest(data, self._declarations[wildcards.model], self.settings(wildcards))

    def least_squares_hash(self, wildcards: Any) -> str:
        return digest(self._fit_inputs(wildcards), self._code("least_squares"))

    def fit_hash(self, wildcards: Any) -> str:
        return digest(self.least_squares_hash(wildcards), self._code("posterior"))

    def assessment_hash(self, wildcards: Any) -> str:
        return digest(self.fit_hash(wildcards), self._code("assess"))

    def backtest_hash(self, wildcards: Any) -> str:
        return digest(self._fit_inputs(wildcards), self.config.backtests, self._code("backtest"))

    def forecast_hash(self, wildcards: Any) -> str:
        jobs = [Job(wildcards.country, model) for model in self.models]
        earlier = [(self.assessment_hash(job), self.backtest_hash(job)) for job in jobs]
        own_levers = [model.own_levers for _, model in self._models.values()]
        return digest(
            earlier,
            own_levers,
            self.forecast_settings(wildcards),
            self.costs(wildcards),
            self._code("forecast"),
        )

    def budget_hash(self, wildcards: Any) -> str:
        settings = self.config.forecast_settings(self.files[wildcards.country].country)
        used = settings.horizon, settings.forecast_draws, settings.lever_inputs
        return digest(self.fit_hash(wildcards), used, self.money(wildcards), self._code("budgets"))

    def _results_hash(self, wildcards: Any) -> str:
        budgets = [self.budget_hash(Job(wildcards.country, model)) for model in self.stratified]
        return digest(self.forecast_hash(wildcards), budgets)

    def report_hash(self, wildcards: Any) -> str:
        """A report tells of the country's file too: its name, and what was noted while reading it."""
        path = self.data_file(wildcards)
        code = self._code("model_report"), self._code("country_report")
        return digest(self._results_hash(wildcards), path, path.read_bytes(), self.config.language, code)

    def paper_hash(self, wildcards: Any) -> str:
        return digest(self._declarations[wildcards.model], self._code("paper"))

    def papers_hash(self, wildcards: Any) -> str:
        """The page links to each country's reports."""
        sections = [self.paper_hash(Job(model=model)) for model in self.unstratified]
        return digest(sections, self.country_names, self.models, self._code("papers"))

    def summary_hash(self, wildcards: Any) -> str:
        reports = [self.report_hash(Job(country)) for country in self.countries]
        reports += [self.counted.report_hash(Job(country)) for country in self.counted.names]
        return digest(reports, self.all_names, self._code("summary"))

    def index_hash(self, wildcards: Any) -> str:
        pages = self.summary_hash(wildcards), self.papers_hash(wildcards)
        return digest(pages, self.refused, self.config.horizon, self._code("index"))

    def _refusals(self) -> list[str]:
        return [f"Error: {key} was left out. {error}" for key, error in self.refused.items()]

    def priority(self, wildcards: Any) -> int:
        """An earlier country's jobs come first, and a stratified model's before its others, as they take longest."""
        later = len(self.countries) - self._turns.get(wildcards.country, len(self.countries))
        return 2 * later + (getattr(wildcards, "model", "") in self.stratified)

    def sampling_threads(self, wildcards: Any) -> int:
        """A run's only fit has a core for each chain, if there are so many. Otherwise other fits keep them busy."""
        settings = self.config.fit_settings(wildcards.model, self.files[wildcards.country].country)
        return settings.sampler.chains if len(self.countries) * len(self.models) == 1 else 1

    def begin(self) -> None:
        PROGRESS.begin({key: display_name(name) for key, name in self.all_names.items()}, self.stratified)

    def finish(self) -> None:
        """Say what was made and what needs attention, and fail if a country was left out."""
        print(*closing_lines(list(self.all_names), PROGRESS.end()), sep="\n", file=sys.stderr)
        if self.refused:
            sys.exit("\n".join(self._refusals()))

    def warn_unfinished(self) -> None:
        PROGRESS.end()
        warning = "The run did not finish, so pages and tables in results/ may still be an earlier run's."
        print(*self._refusals(), warning, "Each job's log is in results/logs/.", sep="\n", file=sys.stderr)
