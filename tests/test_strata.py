"""Sexes and groups: kept when asked for, and never where a total is expected. Every file here is synthetic."""

import re
from pathlib import Path

import pytest
from reading_helpers import lines, reader, rows_of
from typer.testing import CliRunner

import hivfit
from hivfit.cli import app
from hivfit.data.folder import COUNTRY_FOLDER, read_country, read_folder
from hivfit.data.tidy import COLUMNS, data_hash, with_strata
from hivfit.errors import HivfitError

KENYA = COUNTRY_FOLDER / "KEN.csv"


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return reader(tmp_path)


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False).stdout


def add(text, *options):
    Path("download.csv").write_text(lines(text))
    return run("add", "download.csv", "--country", "KEN", *options)


@pytest.mark.parametrize(
    "text",
    [
        "year,sex,prevalence / 2001,Both,5 / 2001,F,7 / 2001,M,3",
        "year,prevalence,prevalence in women,male prevalence / 2001,5,7,3",
        "HIV prevalence among women and men / year,Total,Women,Men / 2001,5,7,3",
        "Indicator,2001,2002 / HIV prevalence,5, / Women,7, / Men,3,",
        "année;sexe;prévalence / 2001;Ensemble;5 / 2001;Femmes;7 / 2001;Hommes;3",
    ],
)
def test_each_sex_is_shown_only_when_asked_for(read, text):
    total = "KEN 2001 prevalence 15-49 5 estimate"
    assert read(lines(text)) == [total]
    assert read(lines(text), strata=True) == [
        total,
        "KEN 2001 prevalence 15-49 7 estimate female",
        "KEN 2001 prevalence 15-49 3 estimate male",
    ]


@pytest.mark.parametrize(
    ("label", "expected"),
    [
        ("HIV prevalence among men who have sex with men 25plus", "prevalence 25+ 20 estimate male msm"),
        ("HIV prevalence among sex workers Females", "prevalence all 20 estimate female sex_workers"),
        ("HIV prevalence among clients of female sex workers", "prevalence all 20 estimate male clients"),
        ("Condom use among people who inject drugs below25", "condom_use 0-24 20 estimate pwid"),
        (
            "HIV prevalence among sex workers Transgender",
            "prevalence all 20 estimate sex_workers & transgender",
        ),
        ("Prisoners: Population size estimate", "population all 20 estimate prisoners"),
        ("Proportion of males circumcised 15-19", "circumcision 15-19 20 estimate male"),
        ("Male circumcisions performed <1", "new_circumcisions 0 20 estimate male"),
        ("People receiving pre-exposure prophylaxis (PrEP) Total", "on_prep all 20 estimate"),
    ],
)
def test_groups_and_programmes(read, label, expected):
    assert read(f"indicator,year,value\n{label},2001,20\n", strata=True) == [f"KEN 2001 {expected}"]


def test_a_group_that_is_not_known_keeps_its_name(read):
    text = lines("year,group,prevalence / 2001,General population,5 / 2001,Fisherfolk,25")
    assert read(text, strata=True)[1] == "KEN 2001 prevalence all 25 estimate Fisherfolk"
    assert read(text) == ["KEN 2001 prevalence 15-49 5 estimate"]


def test_counts_add_up_and_limits_only_with_limits(read):
    text = "year,sex,plhiv / 2001,F,700 / 2001,M,500 / 2002,F,<100 / 2002,M,<200 / 2003,F,<100 / 2003,M,300 / 2004,F,9"
    assert read(lines(text)) == ["KEN 2001 plhiv all 1200 estimate", "KEN 2002 plhiv all <300 estimate"]


def test_a_published_total_is_not_patched_with_sums(read):
    text = "year,plhiv,women living with HIV,men living with HIV / 2001,1300,700,500 / 2002,,800,600"
    assert read(lines(text)) == ["KEN 2001 plhiv all 1300 estimate"]


def test_shares_combine_only_with_populations(read):
    with pytest.raises(HivfitError, match="needs each sex's population"):
        read(lines("year,sex,prevalence / 2001,F,10 / 2001,M,2"))
    text = "year,sex,age,prevalence,art_coverage,incidence,population"
    text += " / 2001,F,15-49,10,80,10,9000000 / 2001,M,15-49,2,40,5,3000000"
    # 900,000 + 60,000 with HIV; 720,000 + 24,000 on ART; 81,000 + 14,700 infections in 11,040,000.
    assert read(lines(text)) == [
        "KEN 2001 art_coverage 15-49 77.5 estimate",
        "KEN 2001 incidence 15-49 8.66848 estimate",
        "KEN 2001 population 15-49 12000000 estimate",
        "KEN 2001 prevalence 15-49 8 estimate",
    ]


def test_a_fault_in_one_sex_does_not_cost_the_total(read):
    Path("Kenya.csv").write_text("year,prevalence,prevalence in women\n2001,5,700\n")
    table = hivfit.read("Kenya.csv", strata=True)
    assert len(table) == 1 and any("700 is above 100" in note for note in table.attrs["notes"])
    with pytest.raises(HivfitError, match="700 is above 100"):
        read("year,prevalence in women\n2001,700\n", strata=True)


def test_a_file_named_after_a_group_is_still_an_area_of_its_own(read):
    text = "year,prevalence\n2001,7\n"
    assert read(text, "Kenya_women.csv") == ["Kenya women 2001 prevalence 15-49 7 estimate"]
    assert read(text, "Kenya_women.csv", countries=("KEN",), strata=True) == [
        "KEN 2001 prevalence 15-49 7 estimate female"
    ]


def test_add_keeps_strata_and_a_plain_file_keeps_its_columns(read):
    add("year,prevalence / 2001,5")
    plain = read_country(KENYA).table
    assert KENYA.read_text().splitlines()[0] == ",".join(COLUMNS) == ",".join(plain)
    assert data_hash(with_strata(plain)) == data_hash(plain)
    before = run("read", KENYA)
    add("year,prevalence in women,prevalence among MSM / 2001,7,18")
    assert run("read", KENYA) == before
    assert [line.split(",")[-2:] for line in run("read", KENYA, "--strata").splitlines()] == [
        ["sex", "group"],
        ["both", "all"],
        ["female", "all"],
        ["male", "msm"],
    ]
    assert not (COUNTRY_FOLDER / "replaced").exists()


def test_sexes_added_one_at_a_time_combine_and_yield_to_a_published_total(read):
    add("year,women living with HIV / 2001,700")
    add("year,men living with HIV / 2001,500")
    assert rows_of(hivfit.read(KENYA)) == ["KEN 2001 plhiv all 1200 estimate"]
    add("year,plhiv / 2001,1300")
    assert rows_of(hivfit.read(KENYA)) == ["KEN 2001 plhiv all 1300 estimate"]


def test_projections_and_sites_go_through_a_country_file_unchanged(read):
    rows = [
        "KEN,2001,prevalence,15-49,0.1,0.01,3,antenatal,EPP,female,Men's TB clinic (15-24)",
        "KEN,2002,prevalence,15-49,30,20,40,antenatal,EPP,female,Men's TB clinic (15-24)",
        "KEN,2001,prevalence,15-49,9,,,antenatal,EPP,female,NA",
        "KEN,2001,prevalence,15-49,0.2,,,estimate,Spectrum,both,all",
        "KEN,2002,prevalence,15-49,0.3,,,projection,Spectrum,both,all",
    ]
    text = "\n".join([",".join([*COLUMNS, "sex", "group"]), *rows, ""])
    assert read(text) == ["KEN 2001 prevalence 15-49 0.2 estimate"]
    assert run("read", "Kenya.csv", "--strata") == text


def test_adding_again_moves_the_year_where_a_projection_starts(read):
    table = "year,prevalence,kind / 2001,5,estimate / 2002,6,{} / 2003,7,projection".format
    add(table("estimate"))
    add(table("projection"))
    assert [row.split()[-1] for row in rows_of(hivfit.read(KENYA, strata=True))] == [
        "estimate",
        *["projection"] * 2,
    ]


def test_one_sex_is_not_enough_for_a_fit(read):
    add("year,prevalence in women / 2001,7 / 2002,7 / 2003,7")
    assert "for 0 years" in read_folder(COUNTRY_FOLDER, None)["KEN"].error


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("by_sex/2023*", "AGO 2022 plhiv 15 1061.59435 estimate female"),
        ("by_sex/2023*", "AGO 2022 new_infections 15 14.64717 estimate male"),
        ("by_sex/DERIVED*", "World 2000 incidence 15-24 0.83 estimate"),
        ("by_sex/*Female*", "AFG 1990 plhiv 15-49 <100 <100 <200 estimate female"),
        ("by_sex/share*", "AFG 1990 women_share 15+ 24.2 estimate female"),
        ("demography/*population*", "BDI 1970 population 0-4 646200 estimate"),
        ("demography/*fertility*", "BDI 1972 fertility_share 15-19 6.24063 estimate"),
        ("key_populations/goals*", "AFG 2024 population all 65713 estimate female sex_workers"),
        ("key_populations/goals*", "AFG 2024 prevalence all 6.87445383047 estimate pwid"),
        ("key_populations/*gam*", "IRL 2016 art_coverage 25+ 81.8 estimate male msm"),
        ("programmes/STAT*", "AGO 2015 condom_use 15-49 52.8 survey male"),
        ("programmes/*dhs*", "AGO 2015 condom_use 15-49 28.7 survey female"),
        ("programmes/circ*", "BWA 2008 circumcision 10-14 4.1 survey male"),
        ("surveys/national/PHIA_90*", "CMR 2016 art_coverage 15-49 48.11 44.4 51.83 survey"),
        ("surveys/national/all*", "AGO 2015 prevalence 15-19 0.792 0.336 1.855 survey female"),
    ],
)
def test_real_downloads(publishers, pattern, expected):
    assert expected in rows_of(
        hivfit.read(*publishers.glob(pattern), country=expected.split()[0], strata=True)
    )


def test_a_spectrum_file_is_added_and_read_back(publishers, read):
    original = Path("model.pjnz")
    original.write_bytes((publishers / "spectrum/Botswana2017.PJNZ").read_bytes())
    assert re.match(r"data.countries.BWA.csv: written", run("add", original, "--last-year", 2014))
    assert run("read", COUNTRY_FOLDER / "BWA.csv", "--strata") == run(
        "read", original, "--strata", "--last-year", 2014
    )
    assert hivfit.read(COUNTRY_FOLDER / "BWA.csv")["year"].max() == 2014
    original.replace(COUNTRY_FOLDER / "model.PjNz")
    (COUNTRY_FOLDER / "BWA.csv").unlink()
    assert not read_folder(COUNTRY_FOLDER, None)["BWA"].error
