"""R0's posterior, as fitted and as it would be with other values of a model's parameters."""

from dataclasses import replace
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from hivfit.app.level_forms import Form
from hivfit.app.phrases import AppLanguage
from hivfit.app.what_if import Change
from hivfit.assessment.likely_range import both_bands
from hivfit.inference.problem.trajectories import Trajectories
from hivfit.inference.storage.result import Fit

_BINS, _TAIL = 48, 0.002
_FIRST_YEARS = WeakKeyDictionary[Fit, Trajectories]()


def _first_year(fit: Fit) -> Trajectories:
    """Of all the stored draws, as R0 is everywhere."""
    if fit not in _FIRST_YEARS:
        run = fit.trajectories()
        first = {
            name: getattr(run, name)[:, :1].copy() for name in ("rates", "solved_states", "solved_outputs")
        }
        _FIRST_YEARS[fit] = replace(run, **first)
    return _FIRST_YEARS[fit]


def r0_draws(fit: Fit, changes: list[Change]) -> np.ndarray:
    """Had each change been whole in the first year. The fit is not made again."""
    run, parameters = _first_year(fit), fit.model.parameters
    rates = run.rates.copy()
    for change in changes:
        values = rates[..., list(parameters).index(change.parameter)]
        values[:] = values * change.level if change.form is Form.MULTIPLE else change.level
        if parameters[change.parameter].share and not parameters[change.parameter].role:
            np.minimum(values, 1, out=values)
    return replace(run, rates=rates).r0()


def r0_view(fit: Fit, changes: list[Change], words: AppLanguage) -> dict[str, Any]:
    """Histograms on the same bins, in per cent of the draws."""
    moved = [change for change in changes if change.parameter and change.model == fit.model.name]
    draws = {"r0_fitted": r0_draws(fit, [])} | ({"r0_moved": r0_draws(fit, moved)} if moved else {})
    notes = [words.phrase("r0_note", year=fit.problem.first_year), words.phrase("r_untried")]
    if moved and not np.isfinite(draws["r0_moved"]).all():
        del draws["r0_moved"]
        notes.insert(0, words.phrase("r0_undefined"))
    elif moved and np.array_equal(draws["r0_fitted"], draws["r0_moved"]):
        notes.insert(0, words.phrase("r0_unmoved"))
    ends = np.quantile(list(draws.values()), [_TAIL, 1 - _TAIL], axis=1)
    edges = np.linspace(min(ends.min(), 1) * 0.9, max(ends.max(), 1) * 1.05, _BINS + 1)
    posteriors = []
    for name, own in draws.items():
        # Only the likely range is shown, and it allows for no revision.
        bands = {key: float(value) for key, value in both_bands(np.column_stack([own, own])).items()}
        text = words.phrase("r0_value", r0=words.span(bands), chance=words.chance(float(np.mean(own < 1))))
        heights = 100 * np.histogram(own, edges)[0] / len(own)
        likely = {key: bands[key] for key in ("median", "likely_lower", "likely_upper")}
        posteriors.append({"name": words.phrase(name), "text": text, "heights": heights.tolist(), **likely})
    return {"edges": edges.tolist(), "posteriors": posteriors, "note": " ".join(notes)}
