"""`hivfit fit` and `hivfit compare`: a model as written, on reported counts."""

import sys
from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from hivfit.cli.arguments import (
    Changes,
    Initial,
    ModelName,
    Out,
    Seed,
    assignments,
    explained,
    print_frame,
    ranges,
)
from hivfit.errors import HivfitError

if TYPE_CHECKING:
    import pandas as pd

    from hivfit.as_written.count_files import CountFile
    from hivfit.models.declaration import Model


class Errors(StrEnum):
    NEGATIVE_BINOMIAL = "negative_binomial"
    POISSON = "poisson"
    LOGNORMAL = "lognormal"


File = Annotated[Path, typer.Argument(help="A table with a column named year, or a country's tidy file.")]
Observe = Annotated[
    list[str] | None,
    typer.Option(metavar="COLUMN=OUTPUT", help="Fit this column to a state, a named flow or another output."),
]
Cumulative = Annotated[bool, typer.Option("--cumulative", help="The columns are running totals.")]
Corrected = Annotated[
    bool, typer.Option("--corrected", help="Counts are corrected for delay, and may be fractional.")
]
CompleteFrom = Annotated[
    int | None, typer.Option(metavar="YEAR", help="The first year of complete reporting.")
]
ErrorKind = Annotated[
    Errors | None, typer.Option(help="The distribution of reports. By default, the negative binomial.")
]
Draws = Annotated[int, typer.Option(min=50, max=100_000, help="For each of four chains.")]


def _observing(
    model: "Model", file: "CountFile", observe: list[str] | None, errors: Errors | None, **reporting: Any
) -> "Model":
    """The same model, with the command's options laid over what it declares."""
    from hivfit.as_written.reported_series import usual_reports, with_reporting
    from hivfit.models.paper_parts import Reported

    reports = usual_reports(model, file)
    if observe:
        declared, reports = {one.output: one for one in reports}, []
        for text in observe:
            column, _, output = (part.strip() for part in text.partition("="))
            own = declared.get(output or column, Reported(output or column))
            if own.output in (one.output for one in reports):
                raise HivfitError(f"--observe names {own.output} twice. Keep one column for it.")
            reports.append(replace(own, columns=(column,), required=True))
    model.reports = with_reporting(reports, distribution=errors and errors.value, **reporting)
    return model


def fit(
    name: ModelName,
    file: File,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=LOW:HIGH", help="Estimate a parameter or a starting value, with a uniform prior."
        ),
    ] = None,
    changes: Changes = None,
    initial: Initial = None,
    start: Annotated[
        int | None, typer.Option(metavar="YEAR", help="The model's first year. By default, the data's.")
    ] = None,
    observe: Observe = None,
    cumulative: Cumulative = False,
    errors: ErrorKind = None,
    share: Annotated[
        float | None, typer.Option(min=0.001, max=1, help="The share of cases that are reported.")
    ] = None,
    complete_from: CompleteFrom = None,
    corrected: Corrected = False,
    beside: Annotated[
        Path | None,
        typer.Option(metavar="POSTERIOR.NC", help="A fit from the workflow, to show beside this one."),
    ] = None,
    draws: Draws = 1000,
    seed: Seed = 1,
    out: Out = None,
) -> None:
    """Fit a model as it is written to reported counts, by least squares and by Bayesian inference."""
    import lmfit

    from hivfit.as_written.count_files import read_counts
    from hivfit.as_written.methods import fit_methods
    from hivfit.as_written.problem import build_problem
    from hivfit.as_written.results import FILE_NAME, NO_LEAST_SQUARES, Results
    from hivfit.as_written.sampling import sample
    from hivfit.files import write_bytes, write_text
    from hivfit.models import Uniform, load_model
    from hivfit.report.as_written_figures import fit_figures
    from hivfit.report.manuscript import Manuscript
    from hivfit.results.terms import OK

    counts, model = read_counts(file), load_model(name)
    for quantity, bounds in ranges(vary).items():
        with explained("--vary"):
            model.estimate(model[quantity], Uniform(*bounds))
    model = _observing(
        model,
        counts,
        observe,
        errors,
        cumulative=cumulative,
        corrected=corrected,
        complete_from=complete_from,
        share=share,
    )
    problem = build_problem(model, counts, assignments(changes), assignments(initial), start)
    calibrated, calibrated_r0 = _calibrated(beside, [one.name for one in problem.series])
    results = Results(sample(problem, draws, seed))
    parameters, fitted, estimates = results.parameters(calibrated_r0), results.fit(), results.estimates()
    folder, notes = out or Path("results/as_written", model.name), results.notes()
    write_bytes(folder / FILE_NAME, bytes(results.tree().to_netcdf(engine="h5netcdf")))
    plain = results.least_squares
    write_text(
        folder / "fit_least_squares.txt", f"{lmfit.fit_report(plain) if plain else NO_LEAST_SQUARES}\n"
    )
    page = Manuscript(
        "fit",
        f"{model.title}, fitted to {file.name}",
        fit_methods(results),
        {"parameters": parameters, "last_year": estimates[estimates["year"] == estimates["year"].max()]},
        {"series": fitted, "estimates": estimates},
        fit_figures(fitted, estimates, calibrated, results.reproduction[:, :1].ravel()),
        notes,
        [*model.parameters, *model.states],
    ).write(folder)
    print_frame(parameters.drop(columns=["meaning", "prior", "status"]))
    print(*(f"Note: {note}" for note in notes), sep="\n", file=sys.stderr)
    print(f"Status: {results.status}. The figures and tables start at {page}")
    if results.status != OK:
        raise typer.Exit(2)


def _calibrated(path: Path | None, series: list[str]) -> tuple["pd.DataFrame", dict[str, object] | None]:
    """The same series from a fit to a country, and a row for its R0."""
    import pandas as pd

    from hivfit.tables import interval

    if path is None:
        return pd.DataFrame({"series": []}), None
    from hivfit.inference.storage.result import load_fit

    other = load_fit(path)
    draws, shared = (
        other.trajectories(draws=400),
        [name for name in series if name in other.problem.indicators],
    )
    if not shared:
        raise HivfitError(
            f"--beside: {path} gives none of {', '.join(series)}. Fit a series that it has, such as prevalence."
        )
    curves = (
        pd.DataFrame({"series": name, "year": other.problem.years, **interval(draws.indicator(name))})
        for name in shared
    )
    meaning = f"R0 of {other.model.name} as calibrated to {other.country}, in {other.problem.first_year}"
    r0 = interval(other.idata["posterior"]["R0"].to_numpy().ravel())
    return pd.concat(curves), {"parameter": "R0_calibrated", "meaning": meaning, **r0, "status": other.status}


def compare(
    file: File,
    names: Annotated[
        list[str], typer.Argument(metavar="MODEL...", help="Models that declare what they estimate.")
    ],
    hold_out: Annotated[int, typer.Option(min=1, help="The last years to hide for the held-out score.")] = 3,
    observe: Observe = None,
    cumulative: Cumulative = False,
    errors: ErrorKind = None,
    complete_from: CompleteFrom = None,
    corrected: Corrected = False,
    draws: Draws = 1000,
    seed: Seed = 1,
) -> None:
    """Compare models as written on the same rows. Prints CSV, in which lower is better."""
    from hivfit.as_written.count_files import read_counts
    from hivfit.as_written.model_choice import compared
    from hivfit.as_written.problem import build_problem
    from hivfit.models import load_model
    from hivfit.tables import to_csv

    counts = read_counts(file)
    models = (
        _observing(
            load_model(name),
            counts,
            observe,
            errors,
            cumulative=cumulative,
            corrected=corrected,
            complete_from=complete_from,
        )
        for name in names
    )
    problems = [build_problem(model, counts) for model in models]
    for note in dict.fromkeys(note for problem in problems for note in problem.notes):
        print(f"Note: {note}", file=sys.stderr)
    print(to_csv(compared(problems, hold_out, draws, seed)), end="")
