"""The tables of checks.md and performance.md, from the committed summaries of the runs."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

from docs.generator.markup import code, table
from hivfit.results.terms import OK

_ROOT = Path(__file__).parents[2]
_COUNTRIES = {"ZAF": "South Africa", "ZWE": "Zimbabwe", "MWI": "Malawi"}
_COUNTRIES |= {"FJI": "Fiji", "MDG": "Madagascar", "PAK": "Pakistan", "PHL": "Philippines"}
_SPECTRUM_TESTS = {
    "given_incidence": "{}, over the engine's",
    "cut_25": "{} after a cut of 25%, times",
    "cut_50": "{} after a cut of 50%, times",
}
_SPECTRUM_QUANTITIES = {
    "plhiv_15plus": "adults with HIV",
    "aids_deaths_15plus": "adult deaths",
    "deaths": "deaths",
    "infections": "infections",
}
_WHOLE_RUNS = {
    "default_run": "The default run, cold",
    "quick": "`hivfit quick`, cold",
    "warm_run": "Kenya alone, warm",
    "countries_4": "4 countries, `viral_load`",
    "countries_40": "40 countries, `viral_load`",
}


def _read(path: str) -> pd.DataFrame:
    return pd.read_csv(_ROOT / path, dtype={"code_hash": str})


def _summary(check: str) -> pd.DataFrame:
    return _read(f"studies/results/{check}.csv")


def _number(value: float, digits: int = 2) -> str:
    return f"{float(f'{value:.{digits}g}'):,.10g}"


def _agreement(row: Any) -> str:
    if row.published_least <= row.median <= row.published_most:
        return "median inside"
    side = "lower" if row.median < row.published_least else "higher"
    overlaps = row.lower <= row.published_most and row.upper >= row.published_least
    return f"{side}, overlapping" if overlaps else f"clearly {side}"


def _beside_published(row: Any) -> list[str]:
    ours = f"{_number(row.median)} ({_number(row.lower)} to {_number(row.upper)})"
    theirs = " to ".join(dict.fromkeys(f"{end:g}" for end in (row.published_least, row.published_most)))
    ours += "" if row.status == OK else f", {row.status}"
    return [
        _COUNTRIES[row.country],
        row.question,
        ours,
        f"{theirs} ({row.source})",
        _agreement(row),
    ]


def other_groups() -> list[str]:
    rows = map(_beside_published, _summary("other_groups").itertuples())
    return table(["country", "question", "hivfit (95% interval)", "published", "agreement"], rows)


def _beside_spectrum(row: Any) -> list[str]:
    theirs = " to ".join(dict.fromkeys(_number(end, 3) for end in (row.spectrum_least, row.spectrum_most)))
    ours = _number(row.median, 3)
    if row.test == "survival":
        question = f"Median survival without ART from age {row.quantity}, years"
    else:
        ours += f" ({_number(row.lower, 3)} to {_number(row.upper, 3)})"
        what = _SPECTRUM_QUANTITIES[row.quantity]
        question = f"{row.file}: {_SPECTRUM_TESTS[row.test].format(what)}"
    verdict = "yes" if row.agrees else "no"
    if row.test == "given_incidence" and not row.agrees:
        verdict = f"in {row.years_within:.0f} years of 31"
    if row.test.startswith("cut") and row.status != OK:
        ours += f", {row.status}"
    return [question, ours, theirs, f"{row.within:.0%}: {verdict}"]


def against_spectrum() -> list[str]:
    rows = map(_beside_spectrum, _summary("against_spectrum").itertuples())
    return table(["question", "hivfit", "Spectrum", "within"], rows)


def growing_epidemics() -> list[str]:
    def line(country: str, cases: pd.DataFrame) -> list[str]:
        status = cases["status"].iloc[0]
        ranges = (
            f"{_number(r.median)} ({_number(r.lower)} to {_number(r.upper)})" for r in cases.itertuples()
        )
        return [_COUNTRIES[country] + f" ({status})" * (status != OK), *ranges]

    titles = ["country", "2024", "2040: `baseline`", "`expected`", "with no revision", "and no new steps"]
    by_country = _summary("growing_epidemics").groupby("country")
    return table(titles, (line(str(country), cases) for country, cases in by_country))


def convergence() -> list[str]:
    def row(model: str, fits: pd.DataFrame) -> list[str]:
        converged, seconds = fits["status"] == OK, fits["cpu_seconds"]
        failures = (f"{fit.country} ({fit.status.split(':')[0]})" for fit in fits[~converged].itertuples())
        counts = len(fits), converged.sum(), (converged & (fits["attempts"] == 1)).sum()
        cost = f"{seconds.median():.0f}; {seconds.max():.0f}"
        return [code(model), *map(str, counts), cost, ", ".join(failures) or "none"]

    titles = [
        "model",
        "countries",
        "converged",
        "at the first attempt",
        "CPU seconds: median; most",
        "the rest",
    ]
    return table(titles, (row(str(model), fits) for model, fits in _summary("convergence").groupby("model")))


def calibration() -> list[str]:
    def row(model: str, tests: pd.DataFrame) -> list[str]:
        first = tests.iloc[0]
        return [
            code(model),
            str(first["data_sets"]),
            f"{tests['uniform'].sum()} of {len(tests)}",
            _number(tests["p_value"].min()),
            f"{first['worst_rhat']:.2f}",
            f"{first['power_if_shifted_half_sd']:.0%}; {first['power_if_third_too_narrow']:.0%}",
        ]

    titles = ["model", "data sets", "quantities that pass", "least p-value", "worst R-hat"]
    titles.append("power: half a standard deviation off; a third too narrow")
    return table(
        titles, (row(str(model), tests) for model, tests in _summary("calibration").groupby("model"))
    )


def against_atomica() -> list[str]:
    rows = (
        [
            f"{r.budget:,.0f}",
            r.tool,
            *(f"{share:.1%}" for share in (r.high, r.middle, r.low)),
            f"{r.infections:,.0f}",
        ]
        for r in _summary("against_atomica").itertuples()
    )
    return table(["budget", "tool", "high risk", "middle", "low", "infections"], rows)


def modelled_spending() -> list[str]:
    titles = {
        "art": "ART",
        "care": "all care",
        "ihme_care": "IHME's care",
        "pepfar_care": "PEPFAR's care",
        "testing": "testing",
        "pepfar_testing": "PEPFAR's testing",
        "circumcision": "circumcision",
        "pepfar_circumcision": "PEPFAR's circumcision",
    }
    rows = (
        [
            row["country"] + f" ({row['status']})" * (row["status"] != OK),
            *(_number(row[name]) for name in titles),
        ]
        for row in _summary("modelled_spending").to_dict("records")
    )
    return table(["country", *titles.values()], rows)


def simulated_counts() -> list[str]:
    rows = (
        [code(r.quantity), str(r.data_sets), str(r.converged), str(r.held)]
        for r in _summary("simulated_counts").itertuples()
    )
    return table(["quantity", "data sets", "converged", "held by the 95% interval"], rows)


def case_reports() -> list[str]:
    def ours(row: Any) -> str:
        return (
            f"{_number(row.median, 3)} ({_number(row.lower, 3)} to {_number(row.upper, 3)})"
            + f", {row.status}" * (row.status != OK)
        )

    found = _summary("case_reports")
    whole, alone = (
        list(found[found["data"] == name].itertuples()) for name in ("all_series", "diagnoses_alone")
    )
    rows = [
        [f"{code(a.quantity)}, {a.year}", ours(a), ours(b), _number(a.ecdc, 3)]
        for a, b in zip(whole, alone, strict=True)
    ]
    errors = (f"{own[0].worst_error_in_diagnoses:.1%}" for own in (whole, alone))
    rows.append(["Largest miss of diagnoses, 2000-2018", *errors, ""])
    return table(["quantity", "all four series (95% interval)", "diagnoses alone", "ECDC's tool"], rows)


def _converged(row: Any) -> str:
    return f"{row.countries}" + (f" ({row.unconverged} not converged)" if row.unconverged else "")


def three_surveys() -> list[str]:
    rows = (
        [
            code(r.indicator),
            r.priors,
            _converged(r),
            f"{r.mean_error:.0%}",
            f"{r.median_ratio:.2f}",
            f"{r.held_by_95:.0%}",
        ]
        for r in _summary("three_surveys")
        .sort_values("indicator", ascending=False, kind="stable")
        .itertuples()
    )
    return table(
        ["indicator", "priors", "countries", "mean error", "over published", "in the 95% interval"], rows
    )


def splits() -> list[str]:
    rows = (
        [r.split, _converged(r), f"{r.mean_error:.0%}", f"{r.held_by_95:.0%}"]
        for r in _summary("splits").itertuples()
    )
    return table(["last published value", "countries", "mean error", "in the 95% interval"], rows)


def against_epp() -> list[str]:
    rows = (
        [
            code(r.file),
            code(r.indicator),
            f"{r.first_year}-{r.last_year}",
            f"{r.mean_gap:.0%}",
            f"{r.held_by_95:.0%}",
            r.status,
        ]
        for r in _summary("against_epp").itertuples()
    )
    return table(["file", "indicator", "years", "mean gap", "EPP in the 95% interval", "fit"], rows)


def _timings(benchmark: str) -> pd.DataFrame:
    return _summary("timings").query("benchmark == @benchmark").fillna({"detail": ""})


def _seconds(benchmark: str) -> pd.DataFrame:
    """Model by engine."""
    return _timings(benchmark).pivot_table("seconds", "model", "engine", sort=False)


def _beside(theirs: float, ours: float, unit: float = 1) -> str:
    return "" if pd.isna(theirs) else f"{_number(unit * theirs)} ({_number(theirs / ours)}×)"


def whole_runs() -> list[str]:
    rows = (
        [title, "today's" if r.engine == "hivfit" else code(r.engine), f"{r.seconds:.0f}", r.detail]
        for benchmark, title in _WHOLE_RUNS.items()
        for r in _timings(benchmark).itertuples()
    )
    return table(["run", "code", "wall seconds", "what it used and gave"], rows)


def cpu_by_rule() -> list[str]:
    """Rules that take under a second are left out."""
    found = _timings("default_run_cpu").set_index("model")
    ours, released = (found[(found["engine"] == "hivfit") == own] for own in (True, False))
    rows = (
        [
            code(str(r.Index)),
            f"{r.seconds:.0f}",
            r.detail,
            f"{released['seconds'][r.Index]:.0f}" if r.Index in released.index else "",
        ]
        for r in ours.query("seconds >= 1").sort_values("seconds", ascending=False).itertuples()
    )
    return table(
        ["rule", "CPU seconds", "in jobs of `structured` alone", code(released["engine"].iloc[0])], rows
    )


def app_answers() -> list[str]:
    rows = (
        [r.model, "today's" if r.engine == "hivfit" else code(r.engine), _number(r.seconds), r.detail]
        for r in _timings("app").itertuples()
    )
    return table(["what is timed", "code", "wall seconds", "detail"], rows)


def gradient_against_peers() -> list[str]:
    steps = _timings("gradient").set_index(["model", "engine"])["detail"]
    rows = (
        [
            code(str(model)),
            f"{_number(1e6 * seconds['hivfit'])}: {steps[model, 'hivfit']}",
            f"{_beside(seconds['diffrax'], seconds['hivfit'], 1e6)}: {steps[model, 'diffrax']}",
            *(_beside(seconds[peer], seconds["hivfit"], 1e6) for peer in ("jax_rk4", "pymc_ode")),
        ]
        for model, seconds in _seconds("gradient").iterrows()
    )
    return table(["model", "hivfit", "diffrax", "JAX RK4", "`pymc.ode`"], rows)


def fits_against_numpyro() -> list[str]:
    ours = _seconds("fit")["hivfit"]
    rows = (
        [code(r.model), _number(ours[r.model]), _beside(r.seconds, ours[r.model]), r.detail]
        for r in _timings("fit").query("engine != 'hivfit'").itertuples()
    )
    return table(["model", "hivfit", "NumPyro", "NumPyro's run"], rows)


WRITERS: dict[str, Callable[[], list[str]]] = {
    writer.__name__: writer
    for writer in (
        *(against_spectrum, other_groups, convergence, calibration, three_surveys, splits, against_epp),
        *(against_atomica, modelled_spending, simulated_counts, case_reports, growing_epidemics),
        *(whole_runs, cpu_by_rule, app_answers, gradient_against_peers, fits_against_numpyro),
    )
}
