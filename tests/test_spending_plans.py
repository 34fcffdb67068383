"""Plans that start from a spending sheet. The sheet is synthetic."""

import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from test_findings import assert_every_number_is_quoted
from test_report import pages, visible

import hivfit
from hivfit.economics.advice import chances_of_moves
from hivfit.economics.allocation import allocate, portfolio_of
from hivfit.economics.money_settings import Budgets, Costs, Money
from hivfit.economics.move_limit import MoveLimit
from hivfit.economics.optimiser import Optimiser
from hivfit.economics.prevention_value import prevention_value
from hivfit.interventions.scenarios import Scenario
from hivfit.projection.forecast_settings import ForecastSettings
from hivfit.results.schemas import SUMMARY_TABLES

SHEET = pd.read_csv(
    io.StringIO("""programme,funder,spend,reached
art,Donor,90e6,
art,Government,110e6,
pmtct,Government,3e6,
testing,Donor,30e6,6e6
retention,Donor,8e6,400000
adherence,Donor,0,
condoms_sex_workers,Donor,9e6,
oral_prep,Donor,,20000
circumcision,Government,5e6,2000
Management,Donor,40e6,
Orphans,Government,20e6,
""")
).assign(year=2024, currency="USD")
LINES = SHEET.fillna({"spend": 20000 * 87}).groupby("programme")["spend"].sum()
SETTINGS = ForecastSettings(horizon=2031, forecast_draws=100)
FUNDING = {
    "exit": {
        "title": "The donor leaves",
        "funders": {"Donor": {"times": 0, "ramp": 3}, "Government": {"add": 60e6, "ramp": 2}},
    },
    "same": {"funders": {"all": {"times": 1}}},
    "gift": {"funders": {"Trust": {"amounts": {2028: 15e6}, "earmark": "oral_prep"}}},
}


@pytest.fixture(scope="module")
def tables(structured_fit):
    budgets = {
        "spending": SHEET,
        "multiples": [0.5, 0.9, 1, 1.1, 1.5],
        "overheads": {"Management": "proportional"},
    }
    return allocate(structured_fit[0], SETTINGS, Money(budgets=budgets | {"funding": FUNDING}))


@pytest.fixture(scope="module")
def portfolio(structured_fit):
    return portfolio_of(structured_fit[0], SETTINGS, Costs(), Budgets(spending=SHEET))


def plan(tables, budget, name="optimal"):
    return tables["allocation"].query("budget == @budget and plan == @name").set_index("programme")


def test_todays_plan_is_the_sheet_and_averts_nothing(tables, portfolio):
    current = plan(tables, 1, "current")
    assert current["spend"].to_numpy() == pytest.approx(LINES.reindex(current.index, fill_value=0), rel=1e-4)
    assert set(LINES.index) <= set(current.index) and set(current["spending_basis"]) == {"given"}
    assert not current[["dalys_averted", "infections_averted", "deaths_averted"]].any(axis=None)
    valuation, draws = portfolio.valuation, np.arange(5)
    held = valuation.dalys.of(*valuation.run_of(valuation.baseline))[draws]
    assert portfolio.outcomes(portfolio.today, [valuation.dalys], draws)[0] == pytest.approx(held)


def test_more_money_never_does_worse_and_the_best_plan_never_loses(tables):
    plans = tables["allocation"].query("shortfall == 0").groupby(["plan", "budget"])
    assert plans["spend"].sum().to_numpy() == pytest.approx(plans["amount"].first(), rel=1e-4)
    averted, unlimited = (
        plans["dalys_averted"].first(),
        plans["dalys_averted_unconstrained"].first()["optimal"],
    )
    assert averted["optimal"].is_monotonic_increasing and len(averted["optimal"]) == 4
    assert (averted["optimal"] > averted["current"]).all() and (averted["optimal"] > averted["equal"]).all()
    assert unlimited[1] > averted["optimal", 1]


def test_overheads_are_never_saved(tables):
    rows = tables["allocation"].query("overhead").set_index("programme")
    assert (rows.loc["Orphans", "spend"] == 20e6).all()
    assert rows.loc["Management", "spend"].to_numpy() == pytest.approx(
        40e6 * rows.loc["Management", "budget"]
    )
    assert plan(tables, 0.5)["shortfall"].iloc[0] > 0


def test_the_table_says_what_was_worked_out_and_doubts_an_odd_unit_cost(tables):
    rows = tables["spending"].set_index("programme")
    assert rows["unit_cost"][["testing", "retention"]].tolist() == [5, 20]
    assert rows.loc["pmtct", "reached"] == pytest.approx(3e6 / 60, rel=0.02)
    assert rows.loc["art", "reached"] == pytest.approx(1_107_948 + 47_169, rel=0.08)
    said = rows["worked_out"].str.split(",|:").str[0]
    assert said[["testing", "pmtct", "oral_prep", "Orphans"]].tolist() == [
        "unit cost",
        "people reached",
        "spending",
        "nothing",
    ]
    assert list(rows.index[rows["warning"].str.contains("unit cost is far")]) == ["circumcision"]
    assert rows.loc["adherence", "reached"] == 0 < rows.loc["linkage", "reached"]


def test_support_that_is_in_place_can_be_cut_as_well_as_raised(portfolio):
    retention = np.array([one.programme == "retention" for one in portfolio.programmes])
    harm = [
        portfolio.outcomes(
            np.where(retention, times, 1) * portfolio.today, [portfolio.valuation.dalys], np.arange(8)
        ).mean()
        for times in (0, 1, 2)
    ]
    assert harm[0] - harm[1] > harm[1] - harm[2] > 0


def test_each_curve_passes_through_today_and_pricing_inverts_it(portfolio):
    for curve in portfolio.curves:
        delivery, uptake = curve.delivery, portfolio.levers.today()
        np.testing.assert_allclose(curve.coverage(curve.today), delivery.today, atol=1e-12)
        more = curve.coverage(curve.today + 0.01 * curve.size)
        delivery.cover(uptake, more)
        error = (delivery.coverage(uptake) - more)[:, 0] * delivery.service.reaches
        assert np.median(np.abs(error).max(axis=1)) < 1e-9, delivery.programme.programme


def test_the_gradient_with_a_sheet_matches_finite_differences(portfolio):
    at, draws = np.append((0.7 * portfolio.today + 0.01 * portfolio.sizes)[:-1], 0.9), np.arange(3)
    totals = [portfolio.valuation.dalys, portfolio.art_spend]
    differences = [
        portfolio.outcomes(at + h, totals, draws) - portfolio.outcomes(at - h, totals, draws)
        for h in 1e-5 * np.diag(portfolio.sizes)
    ]
    found = portfolio.with_gradients(at, totals, draws)[1] * portfolio.sizes
    np.testing.assert_allclose(found, np.stack(differences, axis=-1) / 2e-5, rtol=5e-3, atol=1)


def test_no_programme_moves_faster_than_the_limit(tables, portfolio):
    best = plan(tables, 1).query("not overhead").drop("art")
    yearly = 0.2 * np.maximum(best["spend_today"], 0.02 * LINES.drop(["Management", "Orphans"]).sum())
    moved, unlimited = (
        (best[column] - best["spend_today"]).abs() / yearly
        for column in ("spend_final", "spend_unconstrained")
    )
    assert 2.9 < moved.max() <= 3 + 1e-9 < unlimited.max()
    limit = MoveLimit(Optimiser(portfolio, Budgets(), np.arange(2)), 0.2)
    path = limit.path(portfolio.today, np.append(best["spend_final"], 1))
    assert (np.abs(np.diff([portfolio.today, *path], axis=0))[:, :-1] <= yearly.to_numpy() * (1 + 1e-9)).all()
    assert path[2, :-1] == pytest.approx(best["spend_final"].to_numpy())


def test_advice_is_given_only_where_it_holds(tables):
    best = plan(tables, 1)
    more, less = (best.query("advice == @word") for word in ("more", "less"))
    assert len(more) and (more["spend_final"] > more["spend_today"]).all()
    assert len(less) and (less["spend_final"] < less["spend_today"]).all()
    assert pd.concat([more, less])["p_advice"].min() >= 0.8
    assert (tables["allocation"].query("advice == 'cannot tell'")["p_advice"] < 0.8).all()


def test_the_chance_of_a_move_has_its_closed_form():
    """The logs of two returns differ by a normal with mean 1 and variance 2."""
    benefits = np.exp(np.random.default_rng(0).standard_normal((40_000, 3)) + np.array([1, 0, 0]))
    found = chances_of_moves(np.array([5.0, -5, 0]), benefits, np.ones(benefits.shape))
    assert found[:2] == pytest.approx(0.7602, abs=0.01) and np.isnan(found[2])


def by_year(tables, funding, name):
    return (
        tables["funding"]
        .query("funding == @funding and plan == @name")
        .pivot_table("spend", "year", "programme")
    )


def test_each_year_spends_its_own_money_and_the_gap_is_the_funders(tables):
    years = tables["funding"].query("funding == 'exit'").groupby(["plan", "year"])
    donor = LINES.sum() - SHEET.query("funder == 'Government'")["spend"].sum()
    gaps = donor * np.array([1, 2, 3, 3, 3]) / 3 - 60e6 * np.array([0.5, 1, 1, 1, 1])
    assert years["gap"].first()["optimal"].to_numpy() == pytest.approx(gaps)
    assert years["spend"].sum().to_numpy() == pytest.approx(years["available"].first(), rel=1e-4)
    assert not years["shortfall"].max().any() and set(years["gap"].first().index.levels[0]) == {
        "optimal",
        "current",
        "unconstrained",
    }


def test_the_best_plan_protects_art_first_and_leaves_fewer_deaths(tables):
    best, as_funded = (by_year(tables, "exit", name) for name in ("optimal", "current"))
    assert best.loc[2027, "art"] == pytest.approx(200e6, rel=0.01) and as_funded.loc[2027, "art"] < 199e6
    assert best.loc[2029, "art"] < 180e6 and best.loc[2029, ["testing", "circumcision"]].sum() == 0
    assert as_funded.loc[2029, "circumcision"] > 0 == as_funded.loc[2029, "testing"]
    deaths = tables["funding_impact"].query("funding == 'exit' and outcome == 'deaths' and plan == 'optimal'")
    assert deaths["last_year"].tolist() == [2029, 2031] and (deaths[["added_lower", "gain_median"]] > 0).all(
        axis=None
    )


def test_unchanged_funding_changes_nothing_and_an_earmark_holds(tables):
    same = by_year(tables, "same", "current")
    np.testing.assert_allclose(same, np.tile(LINES.reindex(same.columns, fill_value=0), (5, 1)), rtol=1e-4)
    impact = tables["funding_impact"].query("funding == 'same' and plan == 'current'")
    assert (impact["added_median"].abs() < 1e-4 * impact["median"]).all()
    # An earmark is a floor. What ART leaves unspent in a year is shared among all programmes.
    assert by_year(tables, "gift", "optimal")["oral_prep"].iloc[1:].between(15e6 - 1, 1.01 * 15e6).all()


def test_the_number_needed_agrees_with_a_scenario(structured_fit):
    """A year of PrEP for a few, by the forecast's own path and with no adjoint."""
    portfolio = portfolio_of(structured_fit[0], SETTINGS, Costs(), Budgets())
    valuation, draws = portfolio.valuation, np.arange(len(portfolio.valuation.scale))
    row = (
        prevention_value(portfolio, draws, 500)
        .query("lever == 'long_acting_prep' and group == 'sex_workers'")
        .iloc[0]
    )
    scenario = Scenario(long_acting_prep=100, end=2027, aim={"group": "sex_workers"})
    runs = valuation.run_of(valuation.baseline), valuation.run_of(valuation.projector.run([scenario]))
    infections, dalys, art_years = (
        total.of(*runs[0]) - total.of(*runs[1])
        for total in (valuation.count("infections", "new_infections"), valuation.dalys, valuation.art_years)
    )
    assert row["needed_median"] == pytest.approx(np.median(100 / infections), rel=0.03)
    assert row["break_even_median"] == pytest.approx(np.median(500 * dalys + 132 * art_years) / 100, rel=0.1)


def test_modelled_spending_is_marked_and_rests_on_counts(structured_fit):
    def spending(**inputs):
        found = hivfit.allocate(structured_fit[0], {"multiples": [0.1]}, horizon=2027, lever_inputs=inputs)
        assert set(found["allocation"]["spending_basis"]) == {"modelled"}
        return found["spending"].set_index("programme")

    usual, counted = spending(), spending(tests_today=8e6)
    assert usual["spend"].filter(like="testing").sum() < usual.loc["art", "spend"] / 2
    assert counted["reached"].filter(like="testing").sum() == pytest.approx(8e6, rel=0.12)
    assert usual.loc["pmtct", "reached"] == pytest.approx(42_302, rel=0.2)
    assert (usual.loc[["retention", "linkage", "adherence"], "spend"] > 0).all()


def test_modelled_spending_far_from_other_countries_is_flagged(structured_fit):
    settings = ForecastSettings(horizon=2027, forecast_draws=50, lever_inputs={"tests_today": 4e7})
    found = allocate(structured_fit[0], settings, Money(budgets={"multiples": [0.1]}))["usual_spending"]
    assert found.set_index("quantity")["far"][["care", "testing"]].tolist() == [False, True]


@pytest.mark.parametrize("code", ["en", "fr"])
def test_with_a_sheet_the_budget_is_in_the_brief_and_each_budget_has_its_chart(
    report, tables, tmp_path, code
):
    own = replace(report, outlooks=[report.outlooks[0], tables], language_code=code)
    page, brief = pages(own, tmp_path)
    for name in ("budget", "funding", "prevention"):
        assert f'<section id="{name}"' in page
    assert all(" ".join(own.opening[name].title.split()[:2]) in brief for name in ("budget", "funding"))
    assert "The donor leaves" in brief and "the country&#39;s sheet for 2024" in visible(page)
    assert {"allocation", "allocation_0.9", "allocation_1.1", "allocation_1.5", "funding_gift"} <= set(
        own.figures
    )
    assert len(own.findings["budget"].cases) == 3 and own.tables["consistency"]["passed"].all()
    warned = {
        case.figure: own.language.phrase("warn_art_loss") in case.warnings
        for case in own.opening["funding"].cases
    }
    assert warned["funding_exit"] and not warned["funding_same"]
    if code == "en":
        assert_every_number_is_quoted(own)
        assert "far outside the usual range for: Circumcision" in brief


def test_the_tables_match_their_schemas(tables):
    for name in ("allocation", "spending", "funding", "funding_impact", "prevention"):
        assert SUMMARY_TABLES[name].conformed(tables[name].assign(country="KEN")).notna().any().all(), name
