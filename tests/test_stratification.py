"""The language of strata and its solver, against the unsplit model, SciPy and closed forms."""

from dataclasses import replace

import numpy as np
import pytest
from running import documented
from scipy.integrate import solve_ivp

from hivfit.constants.effort import LARGE_MODEL
from hivfit.engine import driver
from hivfit.engine.kernel import compile_kernel
from hivfit.engine.stratified.elimination import stratified_radii
from hivfit.errors import HivfitError
from hivfit.inference.compiled import routines
from hivfit.inference.problem.building import build_problem
from hivfit.inference.problem.trajectories import Trajectories
from hivfit.models import StratifiedModel, load_model, stratified
from hivfit.models.strata.stratum_rates import stratum_rates
from hivfit.processor import padded
from hivfit.settings import FitSettings

BETA, DEATH, EXIT, TURNOVER, HIGH = 0.3, 0.1, 0.02, 0.25, 0.2
# One person's exposure to each level. The sizes make it balance: 0.2 * 2 = 0.8 * 0.5.
MIXING = np.array([[6, 2], [0.5, 1]])


def two_groups(name="two_groups"):
    m = StratifiedModel(name, "Two groups", "A test")
    s, i = m.susceptible("S", "Susceptible", 1), m.infected("I", "Infected", 0.1)
    beta = m.parameter("beta", BETA, "Transmission", role="transmission")
    mu = m.parameter("mu", EXIT, "Entry and exit")
    m.entry(s, mu * m.N)
    m.infection(s, i, beta * i / m.N)
    m.death(i, m.parameter("delta", DEATH, "HIV mortality"))
    m.exit(mu)
    m.stratify("risk", {"high": HIGH, "low": 1 - HIGH})
    m.mixing("risk", MIXING.tolist())
    m.turnover("risk", "high", "low", m.parameter("turnover", TURNOVER, "Leaving the high-risk group"))
    return m


def solved(model, start, years, resolution=30.0, **changes):
    """Year by state by stratum."""
    count, values = len(model.strata), {name: p.published for name, p in model.parameters.items()} | changes
    state = np.zeros((len(model.states), padded(count)))
    state[:, :count] = start
    rates = np.tile(np.array(list(values.values()), dtype=float), (1, years, 1))
    path = driver.solve(compile_kernel(model), state.reshape(1, -1), rates, np.array([resolution]))[0]
    return path.reshape(years, *state.shape)[..., :count]


@pytest.mark.parametrize("name", ["cascade", "treatment_condom"])
def test_strata_that_are_all_alike_give_the_unsplit_models_trajectory_and_r(name, kenya):
    split = stratified(name, "alike")
    split.stratify("risk", {"low": 0.5, "middle": 0.3, "high": 0.2})
    split.stratify("place", {"town": 1, "country": 2})
    split.turnover("risk", "high", "low", 0.3)
    problems = [
        replace(
            build_problem(model, kenya, FitSettings(pooled_priors=False)), resolution=(25.0,), horizon=2030
        )
        for model in (load_model(name), split)
    ]
    z = np.random.default_rng(0).normal(0, 0.5, (3, len(problems[0].variables)))
    whole, parts = (Trajectories.of(problem, z) for problem in problems)
    for indicator in ("prevalence", "incidence", "aids_deaths", "art_coverage", "Rc", "Re", "Re_prevalence"):
        np.testing.assert_allclose(
            parts.indicator(indicator), whole.indicator(indicator), rtol=1e-7, atol=1e-12
        )
    np.testing.assert_allclose(parts.r0(), whole.r0(), rtol=1e-9)


def test_two_groups_match_scipy():
    def change(_, x):
        s, i = x.reshape(2, 2)
        n = s + i
        # Each side's partnerships are what it seeks and what is sought of it, met halfway.
        pairs = (MIXING * n[:, None] + (MIXING * n[:, None]).T) / 2
        infections = BETA * s / n * (pairs @ (i / n))
        moves = TURNOVER * np.array([[-1, HIGH / (1 - HIGH)], [1, -HIGH / (1 - HIGH)]])
        entrants = EXIT * n.sum() * np.array([HIGH, 1 - HIGH])
        return [
            *(entrants - infections - EXIT * s + moves @ s),
            *(infections - (EXIT + DEATH) * i + moves @ i),
        ]

    start = np.array([[0.19, 0.8], [0.01, 0]])
    exact = solve_ivp(change, (0, 20), start.ravel(), t_eval=np.arange(1, 21), rtol=1e-11, atol=1e-13).y.T
    np.testing.assert_allclose(solved(two_groups(), start, 20).reshape(20, 4), exact, rtol=1e-6)


def test_coarse_steps_follow_a_small_stratum_whose_force_of_infection_grows_large():
    m = StratifiedModel("few_clients", "Few clients", "A test")
    s, i = m.susceptible("S", "Susceptible", 1), m.infected("I", "Infected", 0.1)
    m.infection(s, i, m.parameter("beta", 1, "Transmission", role="transmission") * i / m.N)
    m.death(i, m.parameter("delta", 0, "HIV mortality"))
    m.stratify("group", {"many": 0.999, "few": 0.001})
    m.partnership("within", {"group": "many"}, rate=0.3)
    m.partnership("across", {"group": "many"}, {"group": "few"}, rate=0.02)
    sizes = np.array([0.999, 0.001])

    def change(_, prevalence):
        many, few = prevalence
        return (1 - prevalence) * [0.3 * many + 0.02 * few, 0.02 * 999 * many]

    start = np.array([1e-3, 0])
    exact = solve_ivp(change, (0, 25), start, "LSODA", np.arange(1, 26), rtol=1e-10, atol=1e-13).y.T
    path = solved(m, [sizes * (1 - start), sizes * start], 25, LARGE_MODEL.resolution * 2)
    np.testing.assert_allclose(path[:, 1] / sizes, exact, atol=0.02)


def test_a_two_group_r_has_its_closed_form():
    (a, b), (c, d) = BETA * MIXING / (DEATH + EXIT)
    closed = (a + d + np.sqrt((a - d) ** 2 + 4 * b * c)) / 2
    rates = np.array([[BETA, EXIT, DEATH, 0]])
    assert stratified_radii(two_groups(), rates, np.empty((0, 0)), False) == pytest.approx([closed], rel=1e-9)


def test_people_are_conserved_and_turnover_keeps_the_sizes():
    path = solved(two_groups(), [[0.15, 0.79], [0.05, 0.01]], 30, delta=0)
    np.testing.assert_allclose(path.sum(axis=1), np.tile([HIGH, 1 - HIGH], (30, 1)), rtol=1e-12)
    assert path[-1, 1].sum() > 0.5


def test_partnerships_balance_whatever_the_sizes():
    model, rng = load_model("structured"), np.random.default_rng(1)
    values = {p.symbol: rng.uniform(0.2, 2) for p in model.parameters.values()}
    people = rng.uniform(0.1, 1, len(model.strata))
    pairs = np.zeros((len(people), len(people)))
    for side in stratum_rates(model).exposures:
        receives, gives, supplies = (
            people * [float(x.xreplace(values)) for x in own]
            for own in (side.receives, side.gives, side.supplies)
        )
        pairs += np.outer(receives, gives) / supplies.sum()
    assert np.count_nonzero(pairs) > 50
    np.testing.assert_allclose(pairs, pairs.T, rtol=1e-12)


@pytest.mark.parametrize("horizon", [None, 2030])
def test_the_gradient_matches_finite_differences(kenya_with_strata, horizon):
    problem = replace(
        build_problem(load_model("structured"), kenya_with_strata, FitSettings()), horizon=horizon
    )
    z = np.random.default_rng(1).normal(0, 0.3, len(problem.variables))
    gradient = np.zeros(len(z))
    routines.log_density(problem.handle, z, gradient)

    def value(at):
        return routines.log_density(problem.handle, at, np.zeros(len(z)))

    expected = [(value(z + step) - value(z - step)) / 2e-6 for step in 1e-6 * np.eye(len(z))]
    np.testing.assert_allclose(gradient, expected, rtol=1e-5, atol=1e-3)


def test_the_documented_split_of_a_published_model_is_ten_lines_and_fits(tmp_path, kenya_with_strata):
    text = documented("add-a-model.md", "Strata")
    (tmp_path / "split.py").write_text(text)
    assert len([line for line in text.splitlines() if line and not line.startswith("#")]) <= 10
    problem = build_problem(load_model(tmp_path / "split.py"), kenya_with_strata, FitSettings())
    run = Trajectories.of(problem, np.zeros(len(problem.variables)))
    women, men, high = (
        run.indicator(f"prevalence:{who}")[0, 10]
        for who in ("female:15-49:all", "male:15-49:all", "both:15-49:high")
    )
    assert high > women > men > 0


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda m: m.adjust("delta", times=2, risk="hihg"), "Did you mean 'high'"),
        (lambda m: m.adjust("beta", to=1, risk="high"), "Use times="),
        (lambda m: m.stratify("risk", {"a": 1, "b": 1}), "already split by risk"),
        (lambda m: m.stratify("place", ["town", "country"]), "give each level of place a size"),
        (lambda m: m.mixing("risk", [[1]]), "a row and a column for each level"),
        (lambda m: m.ageing(), "split the model by age"),
    ],
)
def test_a_mistake_names_its_line_and_the_fix(mistake, message):
    with pytest.raises(HivfitError, match=rf"test_stratification.py, line \d+: .*{message}"):
        mistake(two_groups())
