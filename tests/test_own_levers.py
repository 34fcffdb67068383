"""A model's own levers, with their costs, against SciPy."""

import numpy as np
import pytest
from running import documented
from scipy.integrate import solve_ivp

import hivfit
from hivfit.economics.own_levers import own_lever_cost
from hivfit.economics.valuation import Valuation
from hivfit.interventions.scenarios import Scenario
from hivfit.models import load_model
from hivfit.projection.projection import Projector
from hivfit.runner.config import parse_config

DECLARED = documented("add-a-model.md") + documented("add-a-model.md", "Levers of your own")
SCENARIOS = {
    "trace": {"start": 2027, "own_levers": {"tracing": 1.5}},
    "reach_out": {"start": 2027, "own_levers": {"outreach": 2}},
    "both": {"combine": ["trace", "reach_out"]},
    "with_condoms": {"start": 2027, "own_levers": {"outreach": 2}, "condom_use": 0.8},
    "by_parameter": {"start": 2027, "parameters": {"acute": {"tau": {"times": 2}}}},
}


@pytest.fixture(scope="module")
def fit(kenya_table, tmp_path_factory):
    (path := tmp_path_factory.mktemp("levers") / "acute.py").write_text(DECLARED)
    made = hivfit.fit(
        kenya_table, path, starts=1, sampler={"chains": 2, "tune": 100, "draws": 50, "retries": 0}
    )
    made.save(path.with_suffix(".nc"))
    return hivfit.load_fit(path.with_suffix(".nc"))


def test_the_cost_is_scipys_integral(fit):
    projector = Projector(fit.trajectories(draws=2, horizon=2032), 2027)
    run = projector.run([Scenario(start=2027, own_levers={"tracing": 1.5, "outreach": 2})])
    valuation, state, expected = Valuation(projector, 2027, 0.03), projector.first_states[0], 0
    for k, rates in enumerate(run.rates[0]):
        p, people = dict(zip(fit.model.parameters, rates, strict=False)), valuation.scale[0, k]

        def change(_, x, p=p, people=people):
            S, A, C, T, _ = x
            infections = p["beta"] * (p["peak"] * A + C + p["eta"] * T) * S / (everyone := S + A + C + T)
            return [
                p["entry"] * everyone - infections - p["mu"] * S,
                infections - (p["sigma"] + 1.5 + p["mu"]) * A,
                p["sigma"] * A - (p["tau"] + p["delta"] + p["mu"]) * C,
                1.5 * A + p["tau"] * C - (p["delta_T"] + p["mu"]) * T,
                people * (900 * 1.5 * A + 120 * p["tau"] * C) + 50_000 * 1.5,
            ]

        *state, spent = solve_ivp(change, (0, 1), [*state, 0], rtol=1e-9, atol=1e-12).y[:, -1]
        expected += spent / 1.03**k
    assert own_lever_cost(valuation, run)[0] == pytest.approx(expected, rel=0.005)


def test_a_model_that_stops_at_49_gets_a_table_of_incremental_cost_effectiveness(fit):
    tables = hivfit.forecast(fit, SCENARIOS, horizon=2032, costs={"discount": 0})
    table = tables["strategies"].set_index("scenario")
    impact = (
        tables["impact"].query("model == 'acute' and outcome == 'infections_averted'").set_index("scenario")
    )
    assert tables["costs"].empty and set(table.index) == {"baseline", *SCENARIOS} - {"by_parameter"}
    assert impact.loc["reach_out", "median"] == impact.loc["by_parameter", "median"] > 0
    assert table.loc["both", "infections_median"] == pytest.approx(impact.loc["both", "median"])
    efficient = table.query("standing == 'on the frontier'")
    steps = efficient["cost"].diff() / efficient["infections_averted"].diff()
    assert len(efficient) > 1 and efficient["icer"].tolist() == pytest.approx(steps.tolist(), nan_ok=True)
    mixed = table.loc["with_condoms"]
    assert "leaves out condom_use" in mixed["not_ranked_because"] and np.isnan(mixed["cost_per_infection"])


def test_a_model_that_goes_past_50_has_them_beside_its_dalys(kenya_fit):
    model = load_model("cascade")
    model.lever("clubs", model["stop"], cost=1000 * (1 - model["stop"]))
    fit = hivfit.Fit(model, kenya_fit("cascade")[0].idata)
    clubs = {"clubs": {"start": 2027, "own_levers": {"clubs": 0}}}
    tables = hivfit.Forecaster(fit, 2028, costs={"discount": 0}).run(clubs, ["costs", "strategies"])
    priced = tables["costs"].query("model == 'cascade' and quantity == 'programme_cost'").iloc[0]
    model.lever("clubs", model["stop"], cost=0)
    free = hivfit.Forecaster(hivfit.Fit(model, fit.idata), 2028, costs={"discount": 0}).run(clubs, "costs")[
        "costs"
    ]
    added = priced["mean"] - free.query("model == 'cascade' and quantity == 'programme_cost'")["mean"].item()
    assert added == pytest.approx(2 * 1000 * fit.idata["posterior"]["stop"].mean().item(), rel=0.05)
    assert added == pytest.approx(tables["strategies"]["cost"].max()) and not priced["unpriced"]


@pytest.mark.parametrize(
    ("line", "levels", "message"),
    [
        ("", {"tracng": 1}, "scenarios.one.own_levers: unknown lever 'tracng'. Did you mean 'tracing'"),
        ("m.control(dropout, 0, 0.5, cost=dropout * T)", {"dropout": 0.7}, "dropout must be from 0 to 0.5"),
        ("m.lever('again', sets=tau, cost=tau * C)", {"outreach": 2, "again": 1}, "both change tau"),
        ("m.lever('testing', tau, cost=tau * C)", {}, "testing is hivfit's lever"),
        ("m.lever('flat', tau, cost=5 * C)", {}, "the same at any level"),
    ],
)
def test_a_mistake_in_a_lever_is_refused(tmp_path, line, levels, message):
    (tmp_path / "acute.py").write_text(DECLARED + line)
    with pytest.raises(hivfit.HivfitError, match=message):
        parse_config({"models": [str(tmp_path / "acute.py")], "scenarios": {"one": {"own_levers": levels}}})
