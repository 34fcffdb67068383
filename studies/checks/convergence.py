"""How often a fit with the default settings converges, in a sample of countries fixed by their codes."""

from typing import TYPE_CHECKING

import pandas as pd

from studies.checks.fit_outcome import outcome

if TYPE_CHECKING:
    from studies.checks.runner import Runner

_STRATIFIED_SAMPLE = 40


def sampled_countries(countries: dict[str, str]) -> dict[str, list[str]]:
    """By model, evenly spaced in order of code. `structured` takes none whose prevalence is censored."""
    codes = sorted(countries)
    plain = [code for code in codes if countries[code] != "censored"]
    spaced = [plain[k * len(plain) // _STRATIFIED_SAMPLE] for k in range(_STRATIFIED_SAMPLE)]
    return {"cascade": codes[::6], "structured": spaced}


def run(runner: "Runner") -> pd.DataFrame:
    rows = []
    for model, codes in sampled_countries(runner.countries).items():
        strata = dict.fromkeys(("demography", "splits"), model == "structured")
        units = {f"{model}-{code}": (model, runner.country(code, **strata)) for code in codes}
        for code, found in zip(codes, runner.map(outcome, units).values(), strict=True):
            rows.append({"model": model, "country": code, "epidemic": runner.countries[code], **found})
    return pd.DataFrame(rows)
