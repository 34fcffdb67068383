"""How compiling, and a gradient, grow with the strata: one model of four states, split 4, 16 and 64 ways."""

import time
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import sympy as sp

from benchmarks.timing import Row, seconds
from hivfit.engine import driver
from hivfit.engine.kernel import compile_kernel
from hivfit.engine.object_code import loaded, object_code
from hivfit.engine.rows import RowLayout
from hivfit.engine.stratified import machine_code
from hivfit.models import StratifiedModel
from hivfit.models.strata.stratum_rates import stratum_rates

_YEARS, _LEVELS = 45, 4


def split(dimensions: int, levels: int = _LEVELS) -> StratifiedModel:
    m = StratifiedModel(f"strata_{4 * levels**dimensions}", "A benchmark", "")
    s, acute, chronic = m.susceptible("S", "", 1), m.infected("A", ""), m.infected("C", "")
    treated = m.infected("T", "", care="treated")
    beta = m.parameter("beta", 0.1, "", role="transmission")
    mu, tau, keen, moving = (
        m.parameter(*one, "") for one in (("mu", 0.02), ("tau", 0.2), ("keen", 1.5), ("moving", 0.05))
    )
    m.entry(s, mu * m.N)
    m.infection(s, acute, beta * (5 * acute + chronic + treated / 10) / m.N)
    m.flow(acute, chronic, 2)
    m.flow(chronic, treated, tau)
    m.death(chronic, 0.1)
    m.exit(mu)
    for dimension in ("risk", "place", "wealth")[:dimensions]:
        names = [f"{dimension}_{k}" for k in range(levels)]
        m.stratify(dimension, dict.fromkeys(names, 1))
        m.adjust(tau, times=keen, **{dimension: names[0]})
        for pair in pairwise(names):
            m.turnover(dimension, *pair, moving)
    m.mixing("risk", (np.eye(levels) + 0.25).tolist())
    return m


def _compile_seconds(model: StratifiedModel) -> float:
    """From the declaration to machine code, with nothing cached. The unsplit model's code is the same for all."""
    sp.core.cache.clear_cache()
    began = time.process_time()
    for writers in (machine_code.writers, machine_code.fitting_writers):
        loaded(object_code(writers(model)))
    return time.process_time() - began


def _gradient(model: StratifiedModel) -> Row:
    kernel, rates = (
        compile_kernel(model),
        np.tile([p.published for p in model.parameters.values()], (_YEARS, 1)),
    )
    start = np.outer([0.97, 0.01, 0.01, 0.01], np.arange(RowLayout(model).stride) < len(model.strata)).ravel()

    def gradient() -> None:
        path, marks, tape = driver.integrate(kernel, start, rates, np.array([1.0]))
        driver.integrate_back(kernel, rates, marks, tape, np.ones(path.shape), np.zeros(rates.shape))

    flows = len(model.flows) * len(model.strata) + sum(map(len, stratum_rates(model).moves.values()))
    steps, spent = driver.integrate(kernel, start, rates, np.array([1.0]))[1][-1], seconds(gradient)
    detail = f"{flows} flows, {steps} steps: {1e9 * spent / flows / steps:.1f} ns for each flow and step"
    return "gradient_by_flows", model.name, "hivfit", spent, detail


def run() -> Iterator[Row]:
    _compile_seconds(split(1, levels=2))
    models = [split(dimensions) for dimensions in (1, 2, 3)]
    for model in models:
        yield "compile", model.name, "hivfit", _compile_seconds(model), f"{len(model.strata)} strata"
    yield from map(_gradient, models)
