"""Spectrum files: synthetic ones with known counts, and real ones against Spectrum's own exports."""

import zipfile

import numpy as np
import pytest
import synthetic_spectrum as made
from python_calamine import CalamineWorkbook
from scipy.special import logit
from scipy.stats import binomtest
from synthetic_spectrum import archive, from_1985, subpopulation, workset

from hivfit.data import sheets
from hivfit.data.country_data import CountryData
from hivfit.data.spectrum import read_spectrum
from hivfit.data.spectrum import workset as epp
from hivfit.data.spectrum.sites import is_routine, region_of
from hivfit.errors import HivfitError


@pytest.fixture
def path(tmp_path):
    return tmp_path / "synthetic.PJNZ"


def rows(table, **wanted):
    wanted = {"indicator": "prevalence", "age": "15-49", "sex": "both", "group": "all"} | wanted
    return table[(table[list(wanted)] == list(wanted.values())).all(axis=1)]


def figures(table, kind="estimate", **wanted):
    return rows(table, kind=kind, **wanted).set_index("year")["estimate"].astype(float).to_dict()


def test_adult_deaths_that_were_switched_off_are_left_out(path):
    deaths = made.DEATHS * ((made.AGES < 15)[:, None] | (made.YEARS > 2004))
    changes = {
        "HIVBySingleAge MV2": made.by_sex(2 * made.WITH_HIV),
        "AidsDeathsByAge MV2": made.by_sex(deaths),
    }
    table, notes = read_spectrum(archive(path, changes))
    assert set(table.loc[table["indicator"] == "aids_deaths", "age"]) == {"0-14"}
    assert any("no adult AIDS deaths in 1991" in note for note in notes)


def test_counts_and_rates_by_sex_and_age(path):
    table, _ = read_spectrum(archive(path))
    assert list(table.columns[-2:]) == ["sex", "group"]
    assert set(table["country"]) == {"MWI"}
    # Ages 15 to 49 sum to 1,120, and ages 15 to 80 to 3,135.
    expected = [
        ({}, 100 * 2.5 * 1120 / (35 * 4400)),
        ({"sex": "female"}, 100 * 2 * 1120 / (35 * 3200)),
        ({"sex": "male", "age": "20-24"}, 100 * 0.5 * 110 / (5 * 1200)),
        ({"indicator": "incidence"}, 1000 * 350 / (35 * 4380 - 2800)),
        ({"indicator": "plhiv", "age": "15+"}, 2.5 * 3135),
        ({"indicator": "aids_deaths", "age": "15+", "sex": "male"}, 0.5 * 3135 / 16),
        ({"indicator": "new_infections", "age": "0-14", "sex": "female"}, 2 * 105 / 8),
        ({"indicator": "on_art", "age": "15+", "sex": "female"}, 3135),
        ({"indicator": "art_coverage", "age": "15+"}, 50),
        ({"indicator": "population", "age": "45-54"}, 44_000),
        ({"indicator": "population", "age": "all"}, 81 * 4400),
    ]
    for series, figure in expected:
        assert figures(table, **series)[2010] == pytest.approx(figure, rel=1e-10), series
    assert min(figures(table)) == 1991


def migrants(men_by_age=None, women_by_age=None):
    """10 men arrive in 2010, and 300 women leave. Their ages are in per cent, by the first year of a group."""
    men, women = made.YEARS - 2000, np.full(len(made.YEARS), -300)
    blocks = {"MigrRate MV2": ["", ",<Value>", ",Males", made.line(men), ",Females", made.line(women)]}
    if men_by_age:
        shares = [[own.get(age, 0) for age in range(0, 81, 5)] for own in (men_by_age, women_by_age)]
        blocks["MigrAgeDist MV2"] = made.by_sex(np.repeat(np.array(shares)[..., None], len(made.YEARS), -1))
    return blocks


def test_migrants_by_age_may_go_either_way(path):
    table, _ = read_spectrum(archive(path, migrants({20: 100}, {10: 10, 15: -50, 45: 120, 80: 20})))
    for band, people in {"0-14": -30, "15-24": 10 + 150, "25-49": -360, "50+": -60}.items():
        assert figures(table, indicator="net_migration", age=band)[2010] == pytest.approx(people)


def test_shares_of_migrants_that_do_not_add_up_leave_the_total_alone(path):
    table, _ = read_spectrum(archive(path, migrants({20: 100}, {20: 60})))
    assert set(table.query("indicator == 'net_migration'")["age"]) == {"all"}


def test_other_deaths_are_over_the_years_mean_population(path):
    table, _ = read_spectrum(archive(path, {"DeathsByAge MV2": made.by_sex(np.full(made.PEOPLE.shape, 6))}))
    rates = figures(table, indicator="non_aids_mortality", age="25-49", sex="male")
    assert rates[2010] == pytest.approx(1000 * 6 / 1195) and min(rates) == 1991


@pytest.mark.parametrize(
    ("tag", "lost"),
    [("DeathsByAge MV2", "deaths apart from AIDS"), ("MigrAgeDist MV2", "migrants by age")],
)
def test_a_damaged_block_of_demography_costs_only_its_own_series(path, tag, lost):
    table, notes = read_spectrum(archive(path, migrants() | {tag: ["", ",<Value>", ",,,many"]}))
    assert figures(table) and figures(table, indicator="net_migration", age="all")
    assert sum(tag in note and f"{lost} are left out" in note for note in notes) == 1


def test_net_migrants_of_both_sexes_unless_the_population_is_rescaled(path):
    block = migrants()
    wanted = {"indicator": "net_migration", "age": "all"}
    assert figures(read_spectrum(archive(path, block))[0], **wanted)[2010] == 10 - 300
    rescaled = block | {"RegionalAdjustPopCBState MV": made.value(1)}
    assert not figures(read_spectrum(archive(path, rescaled))[0], **wanted)


def test_earlier_layouts_give_the_same_table(path):
    usual, _ = read_spectrum(archive(path))
    urban_and_rural = [np.concatenate([total, total / 4, 3 * total / 4]) for total in made.PEOPLE]
    of_2017 = {
        "BigPop MV2": made.by_sex(urban_and_rural),
        "NewInfectionsBySingleAge MV": None,
        "NewInfections MV": made.by_age_group(made.INFECTIONS),
        "OnARTBySingleAge MV": made.by_age(0 * made.TREATED),
        "OnART MV": made.by_age_group(made.TREATED),
    }
    of_2016 = {
        "FirstYear MV": ["", *made.value(1990)],
        "FinalYear MV": ["", *made.value(2025)],
        "BigPop MV": made.by_sex(made.PEOPLE),
        "HIVBySingleAge MV": made.by_sex(made.WITH_HIV, gap=[",Females"]),
        "AidsDeathsByAge MV": ["", *made.by_sex(made.DEATHS, gap=[",Females"])],
    }
    for changes in (of_2017, of_2016):
        assert read_spectrum(archive(path, changes))[0].equals(usual)


@pytest.mark.parametrize(("last_year", "cut"), [(None, 2018), (2012, 2012), (2021, 2021)])
def test_years_after_the_cut_are_projections(path, last_year, cut):
    table, notes = read_spectrum(archive(path), last_year)
    assert table.loc[table["kind"] == "estimate", "year"].max() == cut
    assert set(table.loc[table["kind"] == "projection", "year"]) == set(range(cut + 1, 2026))
    assert f"Years to {cut} " in notes[0] and "--last-year" in notes[0]


def test_a_cut_before_the_first_year_is_refused(path):
    with pytest.raises(HivfitError, match="starts in 1990, after --last-year 18"):
        read_spectrum(archive(path), 18)


@pytest.mark.parametrize(
    ("code", "region", "area"), [(566, "Niger", "Nigeria, Niger"), (72, "", "BWA"), (0, "", "synthetic")]
)
def test_the_area(path, code, region, area):
    assert set(read_spectrum(archive(path, code=code, region=region))[0]["country"]) == {area}


@pytest.mark.parametrize(
    ("version", "years", "start"), [(3, range(2010, 2026), ",,,"), (4, made.YEARS, ",,")]
)
def test_knowledge_of_status_and_viral_suppression(path, version, years, start):
    def entered(*by_row):
        return ["", *(made.line([row.get(year, -9999) for year in years], start) for row in by_row)]

    men, women = {2015: 1000, 2016: 9000}, {2015: 5000, 2016: 5000}
    tests_of_men = [{}, {2014: 10, 2015: 500}, {2014: 1, 2015: 400}]
    tests_of_women = [{}, {2014: 10, 2015: 2000}, {2014: 1, 2015: 1800}]
    changes = {
        f"KnowledgeOfStatusInput MV{version}": entered({}, men, women),
        f"ViralSuppressionInput MV{version}": entered({}, {}, {}, *tests_of_men, *tests_of_women),
    }
    table, notes = read_spectrum(archive(path, changes))
    assert figures(table, indicator="know_status", age="15+") == pytest.approx({2015: 600_000 / 7837.5})
    suppressed = 50 * (0.2 * 0.8 + 0.8 * 0.9)
    assert figures(table, indicator="viral_suppression", age="15+") == pytest.approx({2015: suppressed})
    assert "knowledge of status is left out in 1 years from 2016" in notes[2]
    assert "viral suppression is left out in 2014" in notes[3]

    # Johnson et al. 2021's own example: 80% under 200 copies is 88.3% under 1,000.
    changes[f"ViralSuppressionThreshold MV{version}"] = entered({2014: 1000, 2015: 200})
    table, notes = read_spectrum(archive(path, changes))
    adjusted = figures(table, indicator="viral_suppression", age="15+", sex="male")
    assert adjusted == pytest.approx({2015: 88.3 / 2}, abs=0.05)
    assert any("in 2015 was entered at 200 copies" in note for note in notes)

    table, notes = read_spectrum(archive(path, changes | {"ViralSuppressionInputType MV2": made.value(1)}))
    assert "viral_suppression" not in set(table["indicator"])
    assert any("takes it from surveys" in note for note in notes)


@pytest.mark.parametrize(
    ("saved", "computed", "mid_year"),
    [
        ("5.62 Beta 44", "5.562", True),
        ("6.19", None, True),
        ("6,13", None, True),
        ("6.2 Beta 29", None, False),
        ("6.43", "6.37", False),
        ("6.21", "6.13", True),
        ("", None, False),
    ],
)
def test_the_version_that_computed_the_results_sets_their_time_and_incidence(path, saved, computed, mid_year):
    changes = {"ValidVers MV": made.value(computed)} if computed else {}
    table, _ = read_spectrum(archive(path, changes, version=saved))
    people = 4380 if mid_year else (4380 + 4400) / 2
    assert figures(table, indicator="incidence")[2010] == pytest.approx(1000 * 350 / (35 * people - 2800))
    data = CountryData.from_table(rows(table, indicator="on_art", age="15+"))
    assert {flag for series in data.series for flag in series.mid_year} == {mid_year}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"BigPop MV4": made.by_sex(made.PEOPLE)}, "<BigPop MV4> is unknown"),
        (
            {"HIVBySingleAge MV3": [], "HIV MV": made.by_age_group(made.WITH_HIV)},
            "<HIVBySingleAge MV3> is unknown",
        ),
        ({"ViralSuppressionInput MV5": []}, "<ViralSuppressionInput MV5> is unknown"),
        ({"General5": []}, "<General5> of a Spectrum from before 2016"),
        ({"HIVBySingleAge MV2": None}, "no <HIVBySingleAge> block"),
        ({"HIVBySingleAge MV2": made.by_sex(0 * made.WITH_HIV)}, "holds no results"),
        ({"HIVBySingleAge MV2": made.by_sex(2 * made.PEOPLE)}, "more people with HIV than people in 1990"),
        ({"BigPop MV3": made.by_sex(made.PEOPLE)[:-1]}, "has 163 rows, where its layout has 164"),
        ({"BigPop MV3": made.by_sex(made.PEOPLE[:, :, 1:])}, "has nothing in row 841, column 39"),
        ({"FirstYear MV2": made.value(1991)}, "more columns than the years 1991 to 2025"),
        ({"AidsDeathsByAge MV2": made.by_sex(made.DEATHS - 9999)}, "negative or not available"),
    ],
)
def test_a_block_is_never_guessed(path, changes, message):
    with pytest.raises(HivfitError, match=f"synthetic.DP.*{message}"):
        read_spectrum(archive(path, changes))


@pytest.mark.parametrize(
    ("members", "message"),
    [
        ({"synthetic.DP": made.dp_text(made.blocks())[:-500]}, "cut short in the middle of a block"),
        ({"other.dp": ""}, "holds 2 .DP files"),
        ({"synthetic.xml": "<java><object"}, "synthetic.xml: the EPP workset cannot be read"),
    ],
)
def test_damaged_members(path, members, message):
    with pytest.raises(HivfitError, match=message):
        read_spectrum(archive(path, members=members))


def test_truncated_and_foreign_archives(path):
    whole = archive(path).read_bytes()
    damaged = "cut short, damaged or locked"
    flipped = whole[:500] + bytes(100) + whole[600:]
    for content, message in [
        (whole[:-200], damaged),
        (flipped, damaged),
        (b"year,prevalence", "not a Spectrum"),
    ]:
        path.write_bytes(content)
        with pytest.raises(HivfitError, match=message):
            read_spectrum(path)
    with zipfile.ZipFile(path, "w") as foreign:
        foreign.writestr("notes.txt", "synthetic")
    with pytest.raises(HivfitError, match=r"it has no \.DP file"):
        read_spectrum(path)


def test_the_size_limit_holds_for_what_is_unzipped(path, monkeypatch):
    monkeypatch.setattr(sheets, "MOST_BYTES", 10**6)
    with pytest.raises(HivfitError, match=r"\(unzipped\): \d MB is over the limit of 1 MB"):
        read_spectrum(archive(path, members={"synthetic.xml": " " * 2 * 10**6}))


@pytest.mark.parametrize(
    ("member", "piece", "count", "message"),
    [
        ("synthetic.DP", ",,,\r\n", 11 * 10**6, r"DP \(unzipped\): 55 MB is over the limit of 50 MB"),
        ("synthetic.DP", "\n", 10**6, "DP, row 300001: over the limit of 300,000 rows"),
        ("synthetic.PJN", ",", 11 * 10**6, "PJN: over the limit of 10,000,000 cells"),
        ("synthetic.xml", "<a/>", 2 * 10**6, "xml: over the limit of 1,500,000 elements"),
    ],
)
def test_a_small_archive_of_a_huge_member_is_refused_by_a_stated_limit(path, member, piece, count, message):
    with pytest.raises(HivfitError, match=f"synthetic.PJNZ, synthetic.{message}"):
        read_spectrum(archive(path, members={member: piece * count}))


def doubling(levels):
    """Arrays that each refer twice to the one before."""
    twice = '<void index="0"><object idref="{0}"/></void><void index="1"><object idref="{0}"/></void>'
    arrays = (f'<array id="{k + 1}">{twice.format(k)}</array>' for k in range(levels))
    return '<array id="0"/>' + "".join(arrays)


@pytest.mark.parametrize(
    ("properties", "message"),
    [
        ({"siteNames": '<object idref="50"/>', "other": doubling(50)}, "over the limit of 10,000 values"),
        ({"siteNames": '<array id="a"><void index="0"><object idref="a"/></void></array>'}, "recursion"),
        ({"surveyYears": [1e9], "surveyHIV": [5]}, "a value for the year 1000000000"),
        ({"surveyYears": [np.inf], "surveyHIV": [5]}, "inf where a number belongs"),
    ],
)
def test_an_impossible_workset_is_refused(path, monkeypatch, properties, message):
    monkeypatch.setattr(epp, "MOST_VALUES", 10_000)
    with pytest.raises(HivfitError, match=f"synthetic.xml: .*{message}"):
        read_spectrum(archive(path, members=workset("GENERALIZED", subpopulation("Urban", 1, **properties))))


def test_regions_are_weighted_and_never_taken_for_the_country(path):
    urban = subpopulation(
        "Urban",
        1000,
        surveyYears=[2005, 2010, 2012],
        surveyHIV=[20, 18, 50],
        surveyStandardError=[2, 1, 1],
        surveyIsUsed=[True, True, False],
    )
    rural = subpopulation("Rural", 3000, surveyData=made.survey_list((2005, 8, 0.5), (2012, 7, 1)))
    table, notes = read_spectrum(archive(path, members=workset("GENERALIZED", urban, rural)))
    assert figures(table, "survey") == {2005: 11}
    lower, upper = rows(table, kind="survey").iloc[0][["lower", "upper"]].astype(float)
    assert (logit(upper / 100) - logit(lower / 100)) / 3.92 * 11 * 0.89 == pytest.approx(0.625, rel=1e-4)
    assert figures(table, "survey", group="Urban") == {2005: 20, 2010: 18}
    assert figures(table, indicator="population", group="Rural")[2005] == 3000
    assert any("2010, 2012 cover only some" in note for note in notes)


def test_surveys_of_one_year_are_pooled(path):
    only = subpopulation(
        "North", 1000, surveyData=made.survey_list((2009, 8, 1), (2016, 5, 1), (2016, 10, 2))
    )
    table, _ = read_spectrum(archive(path, members=workset("GENERALIZED", only)))
    assert figures(table, "survey") == {2009: 8, 2016: 6}


def clinics(*selected):
    return {
        "siteNames": ["Lakeside (%)", "Hilltop"],
        "siteSelected": list(selected),
        "survData": [from_1985({1995: 0, 2000: 12.5}), from_1985({2000: 30})],
        "survSampleSizes": [from_1985({1995: 100, 2000: 400}), from_1985({2000: 200})],
    }


def test_antenatal_sites(path):
    routine = {
        "dataInputMode": made.constant("ANC"),
        "PMTCTData": [from_1985({2000: 9})],
        "PMTCTSiteSampleSizes": [from_1985({2000: 900})],
        "censusPMTCTSurvData": from_1985({2015: 7}),
        "censusPMTCTSampleSizes": from_1985({2015: 50_000}),
    }
    regions = (
        subpopulation("Urban", 1, **clinics(True, False), **routine),
        subpopulation("Rural", 1, **clinics(True, True)),
    )
    table, _ = read_spectrum(archive(path, members=workset("GENERALIZED", *regions)))
    sites = table[table["kind"] == "antenatal"]
    assert {(row.group, region_of(row.source), row.year, row.estimate) for row in sites.itertuples()} == {
        ("Lakeside, Urban", "Urban", 1995, "0"),
        ("Lakeside, Urban", "Urban", 2000, "12.5"),
        ("Lakeside, Urban (routine testing)", "Urban", 2000, "9"),
        ("All clinics (routine testing)", "Urban", 2015, "7"),
        ("Lakeside, Rural", "Rural", 1995, "0"),
        ("Lakeside, Rural", "Rural", 2000, "12.5"),
        ("Hilltop", "Rural", 2000, "30"),
    }
    bounds = sites.loc[sites["group"] == "Hilltop", ["lower", "upper"]].astype(float).to_numpy()[0]
    assert bounds / 100 == pytest.approx(binomtest(30, 100).proportion_ci(method="wilson"), rel=1e-6)


def test_a_key_population_has_no_antenatal_sites(path):
    groups = (
        subpopulation("HSH", 50, specSubPop=[False, True], percentageMale=100, **clinics(False, True)),
        subpopulation("Other men", 900, specSubPop=[True], percentageMale=100, **clinics(True, False)),
        subpopulation("Other women", 950, specSubPop=[True], **clinics(True, False)),
    )
    table, _ = read_spectrum(archive(path, members=workset("CONCENTRATED", *groups)))
    assert set(table.loc[table["kind"] == "antenatal", "group"]) == {"Lakeside"}
    assert table.loc[table["kind"] == "survey", ["sex", "group"]].values.tolist() == [
        ["male", "HSH at Hilltop"]
    ]
    assert figures(table, indicator="population", sex="male", group="msm")[2000] == 50


@pytest.mark.parametrize(
    ("name", "area", "cut", "in_2000", "in_2015"),
    [
        ("DominicanRepublic2017", "DOM", 2016, 2.3348, 1.0339),
        ("Netherlands2017", "NLD", 2016, 0.1269, 0.1985),
        ("Botswana2017", "BWA", 2016, 26.8973, 22.2127),
        ("demo_mwi2019_northern", "Malawi, Northern Region", 2020, 11.2913, 6.1026),
        ("bwa_aim-adult-art-no-special-elig_v6.13_2022-04-18", "BWA", 2021, 26.0092, 21.2868),
        ("demo_mwi2019_v6.21-shiny90", "MWI", 2021, 14.0521, 9.6270),
        ("bwa_aim-no-special-elig-numpmtct", "BWA", 2024, 29.3762, 25.7236),
        ("SouthAfrica_art_initiation_rate", "ZAF", 2025, 14.4124, 21.1040),
    ],
)
def test_real_files(publishers, name, area, cut, in_2000, in_2015):
    table, notes = read_spectrum(publishers / "spectrum" / f"{name}.PJNZ")
    prevalence = figures(table)
    assert (set(table["country"]), max(prevalence)) == ({area}, cut)
    assert [prevalence[2000], prevalence[2015]] == pytest.approx([in_2000, in_2015], abs=5e-5)
    assert not table.duplicated(["year", "indicator", "age", "kind", "sex", "group"]).any()
    # People with HIV change by infections less deaths, but for migration and other causes of death.
    plhiv, infections, deaths = (
        figures(table, indicator=indicator, age="all")
        for indicator in ("plhiv", "new_infections", "aids_deaths")
    )
    # One file's input for adult mortality off ART is all zeros.
    switched_off = name == "bwa_aim-no-special-elig-numpmtct"
    assert any("no adult AIDS deaths" in note for note in notes) == switched_off
    if switched_off:
        deaths = figures(table, indicator="aids_deaths", age="0-14")
    assert plhiv[1994] + infections[1995] - deaths[1995] == pytest.approx(plhiv[1995], rel=0.03)
    assert figures(table, indicator="on_art", age="15+")[2015] > 0


def test_a_real_file_agrees_with_its_population_workbook(publishers):
    name = publishers / "spectrum" / "bwa_aim-no-special-elig-numpmtct"
    table, _ = read_spectrum(name.with_suffix(".PJNZ"))
    book = CalamineWorkbook.from_path(f"{name}_pop1.xlsx")
    for year in (1990, 2005, 2015):
        sheet = book.get_sheet_by_name(str(year)).to_python()
        exported = {tuple(row[:3]): np.array(row[3:84]) for row in sheet[1:]}
        for title, sex in {"Males": "male", "Females": "female"}.items():
            people, uninfected = (exported[title, f"CD4 Count: {cd4}", "Duration: 0"] for cd4 in (0, 1))
            for age, ages in {"15-49": slice(15, 50), "0-14": slice(15), "50+": slice(50, None)}.items():
                for indicator, count in {"population": people, "plhiv": people - uninfected}.items():
                    read = figures(table, indicator=indicator, age=age, sex=sex)[year]
                    assert read == pytest.approx(count[ages].sum(), abs=1), (year, sex, age, indicator)


def test_real_surveillance_agrees_with_the_report_of_epp(publishers):
    table, _ = read_spectrum(publishers / "spectrum" / "Botswana2017.PJNZ")
    assert figures(table, "survey", group="Rural") == {2004: 26.4, 2008: 28.1, 2012: 22.4}
    assert figures(table, "antenatal", sex="female", group="Gaborone")[2003] == 44.8
    sites = table.loc[table["kind"] == "antenatal", "group"]
    assert sites[~sites.map(is_routine)].nunique() == 24
    table, _ = read_spectrum(publishers / "spectrum" / "demo_mwi2019_northern.PJNZ")
    assert figures(table, "antenatal", sex="female", group="Mzuzu (routine testing)")[2014] == 8.6
    assert figures(table, "survey")[2010] == 6.58


def test_a_real_threshold_of_400_copies_raises_suppression(publishers):
    table, notes = read_spectrum(publishers / "spectrum_runs" / "Botswana.PJNZ")
    coverage, suppressed = (
        figures(table, indicator=name, age="15+", sex="male")
        for name in ("art_coverage", "viral_suppression")
    )
    assert any("2020, 2021, 2022, 2023 was entered at 400 copies" in note for note in notes)
    for year, share in ((2019, 79891 / 83337), (2023, (73196 / 74882) ** 0.705)):
        assert suppressed[year] / coverage[year] == pytest.approx(share, rel=1e-4)
