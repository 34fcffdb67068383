"""A real country's figures, with one series put out by a power of ten."""

import pandas as pd
import pytest
from running import ROOT

from hivfit.data.folder import read_folder
from hivfit.data.reading import read_files
from hivfit.data.sense import check_sense, senseless
from hivfit.data.tidy import from_text, numbers, to_text
from hivfit.errors import HivfitError


def scaled(table, indicator, factor, year=None):
    rows = (table["indicator"] == indicator) & ((table["year"] == year) | (year is None))
    figures = {
        part: table[part].mask(rows & (table[part] != ""), (numbers(table[part]) * factor).astype(str))
        for part in ("estimate", "lower", "upper")
    }
    return table.assign(**figures)


@pytest.mark.parametrize("country", ["KEN", "NGA", "ETH", "TZA"])
def test_each_series_out_by_ten_is_named(country):
    table = from_text((ROOT / f"data/countries/{country}.csv").read_text())
    assert not senseless(table)
    named = {
        "population": "the population",
        "incidence": "incidence",
        "prevalence": "prevalence",
        "plhiv": "people living with HIV",
        "new_infections": "new infections",
        "aids_deaths": "AIDS deaths",
    }
    for indicator, words in named.items():
        for factor in (0.1, 10):
            with pytest.raises(HivfitError, match=words):
                check_sense(scaled(table, indicator, factor))


def test_incidence_is_checked_against_prevalence_alone(kenya):
    rates = kenya[kenya["indicator"].isin(["prevalence", "incidence"])]
    with pytest.raises(HivfitError, match=r"incidence is about [\d.]+ times too small.*per 100"):
        check_sense(scaled(rates, "incidence", 0.1))


def test_one_slipped_year_is_named(kenya):
    with pytest.raises(HivfitError, match="in 2005"):
        check_sense(scaled(kenya, "plhiv", 0.1, year=2005))


def test_a_count_in_thousands_is_caught_without_a_population(kenya):
    with pytest.raises(HivfitError, match="in thousands"):
        check_sense(scaled(kenya[kenya["indicator"].isin(["prevalence", "plhiv"])], "plhiv", 0.001))


def test_a_province_may_be_of_any_size(kenya):
    for indicator in ("population", "plhiv", "new_infections", "aids_deaths"):
        kenya = scaled(kenya, indicator, 0.01)
    assert senseless(kenya) and not senseless(kenya.assign(country="Kenya, Western"))


def test_a_run_leaves_that_country_out(kenya, tmp_path):
    (tmp_path / "KEN.csv").write_text(to_text(scaled(kenya, "population", 10)))
    assert "KEN.csv: the population" in read_folder(tmp_path, None)["KEN"].error


def test_no_country_of_the_2025_release_is_refused(publishers):
    files = [*publishers.glob("unaids_workbook/2025/*"), *publishers.glob("treatment/*.csv")]
    table = pd.concat(read_files([path]).table for path in (*files, *publishers.glob("worldbank/api/*TOTL*")))
    assert not {country: faults for country, rows in table.groupby("country") if (faults := senseless(rows))}
