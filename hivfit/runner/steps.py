"""One function for each rule of the workflow: files in, files out.

Heavy imports sit inside the steps, so that a job loads only what it uses.
"""

from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path

from hivfit.data.areas import display_name
from hivfit.data.country_data import CountryData
from hivfit.data.folder import read_country
from hivfit.files import digest, read_json, write_bytes, write_json
from hivfit.models.registry import load_model
from hivfit.settings import FitSettings
from hivfit.tables import gather, read_tables, write_tables


def _country(path: Path) -> CountryData:
    return _country_as_read(path, digest(path.read_bytes()))


@lru_cache(maxsize=2)
def _country_as_read(path: Path, _content: str) -> CountryData:
    """A worker runs a score of jobs on one file."""
    return CountryData.from_table(read_country(path).table)


def _compile_graph_on_first_run() -> None:
    """A backtest's worker is then compiling the routines, which this one would only wait for."""
    from hivfit.engine.cache import has_compiled

    if not has_compiled("inference"):
        from hivfit.inference.sampling.graph import compiled_graph

        compiled_graph()


def least_squares(data: Path, model: str, settings: str, point: Path) -> None:
    _compile_graph_on_first_run()
    from hivfit.inference.least_squares.point_fit import point_fit

    record = point_fit(load_model(model), _country(data), FitSettings.model_validate_json(settings))
    print(record["status"])
    write_json(point, record)


def posterior(data: Path, point: Path, model: str, settings: str, fit: Path, cores: int = 1) -> None:
    from hivfit.inference.sampling.bayes import bayesian_fit
    from hivfit.inference.storage.netcdf import as_netcdf

    options = FitSettings.model_validate_json(settings)
    result = bayesian_fit(load_model(model), _country(data), options, read_json(point), cores)
    print(result.status, result.diagnostics)
    write_bytes(fit, as_netcdf(result.idata))


def assess(fit: Path, point: Path, model: str, tables: Path, figures: Path) -> None:
    from hivfit.assessment.posterior_draws import figure_tables
    from hivfit.assessment.summary import summarise
    from hivfit.inference.storage.result import load_new_fit
    from hivfit.report.canvas import save_figures
    from hivfit.report.fit_figures import fit_figures
    from hivfit.report.model_results import ModelResults

    fitted, record = load_new_fit(fit, load_model(model)), read_json(point)
    summary = summarise(fitted, record)
    write_tables(tables, summary)
    if fitted.failed:
        save_figures(figures, [])
    else:
        result = ModelResults(fitted.model, record, summary | figure_tables(fitted), {})
        save_figures(figures, fit_figures(result, fitted.data))


def backtest(data: Path, model: str, settings: str, origins: int, tables: Path) -> None:
    from hivfit.inference.problem.admissible_data import evidence
    from hivfit.projection import backtest

    country, options = _country(data), FitSettings.model_validate_json(settings)
    years = backtest.usual_origins(evidence(country, options.likelihood), origins)
    predictions = backtest.backtest(load_model(model), country, options, years)
    write_tables(tables, {"predictions": predictions})


def forecast(
    fits: list[Path],
    assessed: list[Path],
    backtests: list[Path],
    models: list[str],
    settings: str,
    costs: str,
    tables: Path,
) -> None:
    from hivfit.economics.forecaster import Forecaster
    from hivfit.economics.money_settings import Costs
    from hivfit.inference.storage.result import load_new_fit
    from hivfit.projection.comparison import comparison
    from hivfit.projection.forecast_settings import ForecastSettings

    results = [
        load_new_fit(path, load_model(model), ["posterior"]) for path, model in zip(fits, models, strict=True)
    ]
    options = ForecastSettings.model_validate_json(settings)
    evidence = gather(backtests, "predictions"), gather(assessed, "checks")
    found = Forecaster.all_tables(results, options, Costs.model_validate_json(costs), *evidence)
    compared = comparison(gather(assessed, "criteria"), found.get("predictions"))
    write_tables(tables, found | ({"comparison": compared} if len(compared) else {}))


def budgets(fit: Path, model: str, settings: str, money: str, tables: Path) -> None:
    from hivfit.economics.allocation import allocate, can_allocate
    from hivfit.economics.money_settings import Money
    from hivfit.inference.storage.result import load_new_fit
    from hivfit.projection.forecast_settings import ForecastSettings

    result, options = (
        load_new_fit(fit, load_model(model), ["posterior"]),
        ForecastSettings.model_validate_json(settings),
    )
    write_tables(
        tables, allocate(result, options, Money.model_validate_json(money)) if can_allocate(result) else {}
    )


def paper(model: str, section: Path) -> None:
    from hivfit.assessment.prior_words import priors_in_use
    from hivfit.papers.replication import replicate
    from hivfit.report.papers import paper_section

    declared = load_model(model)
    write_json(section, paper_section(replicate(declared), priors_in_use(declared)))


def papers(sections: list[Path], countries: dict[str, str], models: list[str], page: Path) -> None:
    from hivfit.report.pages import write_page

    names = {folder: display_name(name) for folder, name in countries.items()}
    write_page(page, "papers.html", sections=[*map(read_json, sections)], countries=names, models=models)


def summary(bundles: list[Path], countries: dict[str, str], workbook: Path, **_tables: Path) -> None:
    from hivfit.runner.summaries import write_summaries

    write_summaries(workbook, bundles, countries)


def model_report(
    fit: Path,
    point: Path,
    tables: Path,
    figures: Path,
    outlook: Path,
    model: str,
    models: list[str],
    settings: str,
    page: Path,
    draws: Path,
    methods_tex: Path,
    **_beside: Path,
) -> None:
    from hivfit.assessment.methods_text import assumed_table, methods_paragraph, posterior_table
    from hivfit.assessment.posterior_draws import posterior_tables
    from hivfit.inference.storage.result import load_new_fit
    from hivfit.projection.forecast_settings import ForecastSettings
    from hivfit.report.canvas import load_figures
    from hivfit.report.manuscript_tables import write_failure, write_manuscript_tables
    from hivfit.report.model_report import OUTLOOK_TABLES, ModelReport
    from hivfit.report.model_results import ModelResults

    fitted = load_new_fit(fit, load_model(model))
    result = ModelResults(fitted.model, read_json(point), read_tables(tables), load_figures(figures))
    options = ForecastSettings.model_validate_json(settings)
    forecasts = read_tables(outlook, OUTLOOK_TABLES)
    ModelReport(
        display_name(fitted.country), result, posterior_tables(fitted), forecasts, options, models
    ).write(page, draws)
    if fitted.failed:
        write_failure(methods_tex.parent, fitted.status)
    else:
        found = result.tables["parameters"]
        described = assumed_table(found), posterior_table(found), methods_paragraph(fitted)
        write_manuscript_tables(methods_tex.parent, *described, [*fitted.model.parameters, "R0"])


def country_report(
    data: Path,
    points: list[Path],
    tables: list[Path],
    outlook: Path,
    models: list[str],
    settings: str,
    language: str,
    page: Path,
    brief: Path,
    headline: Path,
    drawn: Path,
    findings: Path,
    budgets: Sequence[Path] = (),
    **_linked_pages: list[Path],
) -> None:
    from hivfit.projection.forecast_settings import ForecastSettings
    from hivfit.report.brief import write_brief
    from hivfit.report.canvas import save_figures
    from hivfit.report.country import CountryReport
    from hivfit.report.model_results import ModelResults

    results = [
        ModelResults(load_model(model), read_json(point), read_tables(table), {})
        for model, point, table in zip(models, points, tables, strict=True)
    ]
    options = ForecastSettings.model_validate_json(settings)
    reading = read_country(data)
    bundles = [*map(read_tables, (outlook, *budgets))]
    report = CountryReport(
        CountryData.from_table(reading.table), reading.notes, results, bundles, options, language
    )
    save_figures(drawn, report.figures.values())
    report.write(page)
    write_tables(findings, {"findings": report.findings_table(), "consistency": report.tables["consistency"]})
    entry = report.index_entry()
    entry["attention"] += write_brief(brief, report)
    write_json(headline, entry)


def count_fit(
    data: Path,
    model: str,
    settings: str,
    point: Path,
    fit: Path,
    tables: Path,
    methods_tex: Path,
    **_beside: Path,
) -> None:
    from hivfit.as_written.count_settings import CountSettings
    from hivfit.as_written.country_fit import CountryFit
    from hivfit.models.registry import counted_form
    from hivfit.report.manuscript_tables import write_failure, write_manuscript_tables

    fitted = CountryFit(counted_form(model), data, CountSettings.model_validate_json(settings))
    print(fitted.status)
    write_json(point, fitted.mode_record())
    fitted.save(fit)
    write_tables(tables, fitted.tables())
    if described := fitted.description():
        write_manuscript_tables(methods_tex.parent, *described)
    else:
        write_failure(methods_tex.parent, fitted.status)


def count_report(
    data: Path,
    fits: list[Path],
    tables: list[Path],
    models: list[str],
    left_out: dict[str, str],
    unused_settings: list[str],
    page: Path,
    headline: Path,
    findings: Path,
    drawn: Path,
) -> None:
    from hivfit.as_written.case_estimates import country_tables
    from hivfit.models.registry import counted_form
    from hivfit.report.canvas import save_figures
    from hivfit.report.count_report import CountReport

    titles, reading = {one.name: one.title for one in map(counted_form, models)}, read_country(data)
    found = country_tables(dict(zip(titles, fits, strict=True)), [*map(read_tables, tables)])
    report = CountReport(
        CountryData.from_table(reading.table), reading.notes, found, titles, left_out, unused_settings
    )
    _remove_pages(page.parent)
    save_figures(drawn, report.figures.values())
    report.write(page)
    write_tables(findings, found | {"findings": report.findings_table()})
    write_json(headline, report.index_entry())


def _remove_pages(country: Path) -> None:
    """Its fits are kept, but a report of data that are no longer there would mislead."""
    for pattern in ("report.html", "brief.pdf", "*/report.html"):
        for report in country.glob(pattern):
            report.unlink()


def index(
    headlines: list[Path],
    pages: list[Path],
    summaries: list[Path],
    papers: Path,
    refused: dict[str, str],
    horizon: int,
    page: Path,
) -> None:
    from hivfit.report.pages import write_page

    def link(path: Path) -> str:
        return path.relative_to(page.parent).as_posix()

    countries = [read_json(line) | {"link": link(own)} for line, own in zip(headlines, pages, strict=True)]
    for folder in refused:
        _remove_pages(page.parent / folder)
    write_page(
        page,
        "index.html",
        countries=[one for one in countries if "case_estimates" not in one],
        counted=[one for one in countries if "case_estimates" in one],
        refused=refused,
        horizon=horizon,
        papers=link(papers),
        summaries=[*map(link, summaries)],
    )
