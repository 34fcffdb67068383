"""The rows by which a country with no prevalence can be fitted: cases and deaths, as a register counts them."""

import pandas as pd

from hivfit.data.tidy import without_strata

REGISTERED = ("diagnoses", "diagnoses_with_aids", "aids_diagnoses", "reported_deaths")
# The wider first.
WHOLE_AGES = ("all", "15+")


def case_counts(table: pd.DataFrame) -> pd.DataFrame:
    """One series an indicator. AIDS deaths stand in for registered ones, unless bounds show that they are modelled."""
    totals = without_strata(table)
    rows = totals[
        totals["age"].isin(WHOLE_AGES) & (totals["estimate"] != "") & (totals["kind"] != "projection")
    ]
    deaths = rows[rows["indicator"] == "aids_deaths"]
    is_modelled = (deaths[["lower", "upper"]] != "").any(axis=None)
    stand_in = ["aids_deaths"] * (not is_modelled and "reported_deaths" not in set(rows["indicator"]))
    chosen = [rows.iloc[:0]]
    for _, own in rows[rows["indicator"].isin([*REGISTERED, *stand_in])].groupby("indicator"):
        by_age = (own[own["age"] == age].drop_duplicates("year") for age in WHOLE_AGES)
        chosen.append(max(by_age, key=len))
    return pd.concat(chosen)
