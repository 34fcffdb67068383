"""What is tried after a fit fails its diagnostics, and which attempt is kept."""

from dataclasses import replace

import numpy as np
import pytest

from hivfit.constants.effort import SMALL_MODEL
from hivfit.inference.least_squares.optimum import least_squares
from hivfit.inference.problem.building import build_problem
from hivfit.inference.problem.statement import Problem
from hivfit.inference.sampling import attempts
from hivfit.inference.sampling.sampler_effort import (
    CAREFUL,
    DEEPER,
    MORE_CAREFUL,
    MOST_CAREFUL,
    SHALLOW,
    remedy,
)
from hivfit.inference.sampling.verdict import Diagnostics
from hivfit.models import load_model
from hivfit.settings import FitSettings

SLOW = Diagnostics(1.02, 250, 300, divergences=0, draws=4000, solver_error=0)
NEARLY = replace(SLOW, rhat_max=1.013, ess_bulk_min=600, ess_tail_min=900)
DIVERGENT, SPLIT = replace(SLOW, divergences=30), replace(SLOW, rhat_max=1.5, ess_bulk_min=7)


@pytest.mark.parametrize(
    ("tried", "found", "then"),
    [
        (SHALLOW, SLOW, DEEPER),
        (SHALLOW, SPLIT, CAREFUL),
        (DEEPER, DIVERGENT, CAREFUL),
        (CAREFUL, SLOW, CAREFUL._replace(extension=3)),
        (CAREFUL, replace(NEARLY, ess_tail_min=300), CAREFUL._replace(extension=2)),
        (SHALLOW, NEARLY, SHALLOW._replace(extension=1)),
        (SHALLOW._replace(extension=1), replace(NEARLY, divergences=30), CAREFUL),
        (SHALLOW._replace(extension=1), replace(NEARLY, solver_error=0.01), SHALLOW),
        (CAREFUL, DIVERGENT, MORE_CAREFUL),
        (MORE_CAREFUL, DIVERGENT, MOST_CAREFUL),
        (MOST_CAREFUL, NEARLY, MOST_CAREFUL._replace(extension=1)),
        (CAREFUL, SPLIT, MORE_CAREFUL),
        (MOST_CAREFUL, DIVERGENT, None),
        (MOST_CAREFUL, SPLIT, None),
    ],
)
def test_divergences_get_shorter_steps_and_slow_chains_more_of_them(tried, found, then):
    assert remedy(tried, found) == then


def test_a_near_miss_keeps_its_draws(kenya, monkeypatch):
    seen, verdicts = [], iter([NEARLY, replace(NEARLY, rhat_max=1.005)])
    monkeypatch.setattr(attempts, "diagnose", lambda _, z, *__: seen.append(z) or next(verdicts))
    monkeypatch.setattr(Problem, "effort", SMALL_MODEL._replace(narrow_ridge=True))
    options = FitSettings(starts=1, sampler={"chains": 2, "tune": 100, "draws": 50})
    problem = build_problem(load_model("viral_load"), kenya, options)
    kept = attempts.sample(problem, least_squares(problem)[0].z)
    assert (kept.attempts, kept.diagnostics.status) == (2, "ok")
    np.testing.assert_array_equal(kept.run.z[:, :50], seen[0])
    assert kept.run.z.shape[1] == kept.run.statistics["diverging"].shape[1] == 100
    assert not np.isin(kept.run.z[:, 50:], seen[0]).any()


def test_a_worse_last_attempt_does_not_replace_a_better_one(kenya, monkeypatch):
    verdicts = iter([DIVERGENT, replace(SLOW, ess_bulk_min=350), SPLIT])
    monkeypatch.setattr(attempts, "diagnose", lambda *_: next(verdicts))
    options = FitSettings(starts=1, sampler={"chains": 2, "tune": 100, "draws": 50})
    problem = build_problem(load_model("viral_load"), kenya, options)
    kept = attempts.sample(problem, least_squares(problem)[0].z)
    assert (kept.attempts, kept.diagnostics.ess_bulk_min) == (3, 350)
    assert np.shape(kept.run.z)[:2] == (2, 75)
