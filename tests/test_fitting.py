import copy
import json
from dataclasses import replace
from types import SimpleNamespace

import arviz
import numpy as np
import paper_equations
import pytest
import synthetic
from scipy.integrate import solve_ivp
from scipy.optimize import approx_fprime

from hivfit.assessment.summary import summarise
from hivfit.errors import HivfitError
from hivfit.fitting import least_squares, nuts
from hivfit.fitting.bayes import bayesian_fit
from hivfit.fitting.diagnostics import Diagnostics, diagnose
from hivfit.fitting.frame import Frame
from hivfit.fitting.point_fit import point_fit
from hivfit.fitting.problem import Problem
from hivfit.fitting.result import load_fit
from hivfit.models import Prior, load_model
from hivfit.models.registry import BUILT_IN
from hivfit.settings import FitSettings

MODEL = load_model("viral_load")
QUICK = {"chains": 2, "tune": 100, "draws": 60, "retries": 0}


def fit(table, **options):
    settings = FitSettings(**options)
    point = point_fit(MODEL, table, settings)
    return bayesian_fit(MODEL, table, settings, point), point


def test_both_fits_recover_known_parameters_from_scipys_simulation():
    known = {
        "rho": 0.97,
        "theta_1": 0,
        "theta_2": 0.2,
        "theta_3": 0.3,
        "alpha": 0.01,
        "omega": 0.4,
        "psi": 0.3,
        "eta": 0.6,
        # Prevalence alone shows beta - delta, and not each of them.
        "delta": 0.11,
    }
    truth = SimpleNamespace(**known, beta=0.36, Lambda=0.07, mu=0.019, dropout=0)
    start = [0.996, 0.004, 0, 0, 0, 0, 0]
    path = solve_ivp(
        lambda _, x: paper_equations.repaired_viral_load(x, truth),
        (0, 45),
        start,
        t_eval=np.arange(1, 46),
        rtol=1e-9,
    ).y
    table = synthetic.table(100 * path[1] / path[:5].sum(axis=0), bounds=0.05)
    result, point = fit(
        table, dynamics="constant", fixed=known, priors={"Lambda": {"median": 0.04, "spread": 0.7}}
    )
    assert result.status == point["status"] == "ok"
    r0 = truth.beta / (truth.delta + truth.Lambda * truth.rho)
    for name, value in {"beta": 0.36, "Lambda": 0.07, "R0": r0, "initial_prevalence": 0.4}.items():
        draws = result.idata["posterior"][name].to_numpy()
        assert np.quantile(draws, 0.025) < value < np.quantile(draws, 0.975)
        assert np.median(draws) == pytest.approx(value, rel=0.05)
        assert point["parameters"][name]["value"] == pytest.approx(value, rel=0.05)
        assert point["parameters"][name]["stderr"] == pytest.approx(draws.std(), rel=0.2)


@pytest.mark.parametrize("name", BUILT_IN)
def test_every_model_converges_on_kenya_and_follows_its_prevalence(name, kenya_fit):
    diagnostics = summarise(*kenya_fit(name))["diagnostics"].iloc[0]
    assert diagnostics["status"] == "ok"
    assert diagnostics["prevalence_error"] < 0.1 and diagnostics["within_bounds"] >= 0.9


@pytest.fixture(scope="module")
def framed(kenya):
    problem = Problem.build(load_model("cascade"), kenya, FitSettings(starts=1))
    return problem, Frame.at(problem, least_squares.least_squares(problem)[0].z)


def test_the_pymc_model_has_the_least_squares_objective(framed):
    problem, frame = framed
    size = len(problem.variables)
    model = nuts.pymc_model(problem, frame, size + 2)
    whole = np.random.default_rng(1).standard_normal(size + 2)
    u, spare = whole[:size], whole[size:]
    residuals = problem.residuals(frame.z(u))
    expected = -0.5 * (residuals @ residuals + spare @ spare)
    assert model.compile_logp(mode="FAST_COMPILE")({"u": whole}) == pytest.approx(expected)
    # Central differences of a quadratic map are exact.
    slopes = (frame.z(u + np.eye(size)) - frame.z(u - np.eye(size))).T / 2
    np.testing.assert_allclose(
        model.compile_dlogp(mode="FAST_COMPILE")({"u": whole}),
        [*(-residuals @ problem.jacobian(frame.z(u)) @ slopes), *-spare],
    )


def test_the_frame_keeps_volume_and_straightens_the_posterior(framed):
    problem, frame = framed
    points = np.random.default_rng(2).standard_normal((200, len(frame.centre)))
    for u in points[:3]:
        assert np.linalg.det(approx_fprime(u, frame.z)) == pytest.approx(np.linalg.det(frame.axes), rel=1e-4)

    def departure_from_normal(one):
        return np.std([np.sum(problem.residuals(one.z(u)) ** 2) - u @ u for u in points])

    assert departure_from_normal(frame) < 0.7 * departure_from_normal(replace(frame, bends=0 * frame.bends))


def test_the_same_seed_gives_the_same_numbers_and_another_does_not(kenya):
    first, again, other = (fit(kenya, seed=seed, sampler=QUICK)[0].idata for seed in (1, 1, 2))
    assert first.identical(again)
    assert not np.allclose(first["posterior"]["R0"], other["posterior"]["R0"])


def test_a_short_run_is_retried_then_marked_in_every_table(kenya):
    result, point = fit(kenya, sampler=QUICK | {"retries": 1})
    assert result.diagnostics["attempts"] == 2 and result.status.startswith("not converged")
    assert all((table["status"] == result.status).all() for table in summarise(result, point).values())


def test_an_impossible_fit_is_marked_and_still_saved(tmp_path):
    result, point = fit(synthetic.table(["<0.1"] * 9))
    result.save(tmp_path / "fit.nc")
    assert load_fit(tmp_path / "fit.nc").status.startswith("failed: prevalence is only a limit")
    assert list(summarise(result, point)) == ["diagnostics"]


@pytest.mark.parametrize(
    "fault",
    [
        {"rhat_max": 1.02},
        {"rhat_max": np.nan},
        {"ess_bulk_min": 399},
        {"ess_tail_min": 399},
        {"divergences": 5},
        {"solver_error": 0.01},
    ],
)
def test_each_diagnostic_can_fail_a_fit(fault):
    good = Diagnostics(1.01, 400, 400, 4, 4000, 0)
    assert good.status == "ok" and replace(good, **fault).status != "ok"


def test_a_stuck_chain_is_caught(kenya_fit):
    result = kenya_fit("viral_load")[0]
    z = result.idata["posterior"]["z"].to_numpy().copy()
    z[0, :, 1] += 1
    assert "R-hat" in diagnose(result.problem, z, np.zeros(1)).status


def test_least_squares_says_why_it_has_no_standard_errors(kenya, monkeypatch):
    monkeypatch.setattr(least_squares, "BOUND", 0.5)
    point = point_fit(MODEL, kenya, FitSettings())
    assert "reached the bound" in point["no_stderr_because"] and point["parameters"]["R0"]["stderr"] is None


def test_a_saved_fit_opens_in_arviz_and_stands_alone(kenya_fit, tmp_path):
    result, path = kenya_fit("viral_load")[0], tmp_path / "posterior.nc"
    result.save(path)
    opened = arviz.from_netcdf(path)
    for group in ("posterior", "prior", "prior_predictive", "posterior_predictive"):
        assert "draw" in opened[group].dims
    assert arviz.summary(opened, var_names=["R0"]).shape[0] == 1
    loaded = load_fit(path)
    assert loaded.idata.attrs["format_version"] == 1 and "pymc" in json.loads(loaded.idata.attrs["versions"])
    np.testing.assert_array_equal(loaded.paths(draws=9).outputs, result.paths(draws=9).outputs)


def test_a_damaged_or_later_file_is_refused(kenya_fit, tmp_path):
    result, path = kenya_fit("viral_load")[0], tmp_path / "posterior.nc"
    later = replace(result, idata=result.idata.copy())
    later.idata.attrs = result.idata.attrs | {"format_version": 99}
    later.save(path)
    with pytest.raises(HivfitError, match="Upgrade"):
        load_fit(path)
    path.write_bytes(path.read_bytes()[:5000])
    with pytest.raises(HivfitError, match="cannot be opened"):
        load_fit(path)


def test_a_changed_model_is_not_run_on_old_draws_but_a_reworded_one_is(kenya_fit):
    result, edited = kenya_fit("viral_load")[0], copy.deepcopy(MODEL)
    edited.parameters["delta"] = replace(edited.parameters["delta"], meaning="Other words")
    assert replace(result, model=edited).paths(draws=1).r0() == result.paths(draws=1).r0()
    edited.parameters["delta"] = replace(edited.parameters["delta"], calibrated=Prior(0.09, 0.2, ""))
    for model in (edited, load_model("drug_resistance")):
        with pytest.raises(HivfitError, match="has changed"):
            replace(result, model=model).paths()
