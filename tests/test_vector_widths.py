"""A machine compiles for one width of vector, so the other's code is run here and compared with it."""

import json
import subprocess
import sys

import numpy as np

from hivfit.processor import LANES


def outputs_and_gradient():
    from hivfit.engine.interface import Engine
    from hivfit.models import load_model

    model = load_model("structured")
    engine, rng = Engine(model), np.random.default_rng(0)
    start = np.zeros(engine.layout.state_width)
    for name in model.states:
        start[engine.layout.places(name)] = rng.uniform(0.5, 1, len(model.strata)) * (
            1 if name == "S" else 0.01
        )
    rates = np.tile([parameter.published for parameter in model.parameters.values()], (3, 1))
    solution = engine.run(start, rates, np.array([2.0]))
    by_rate = solution.gradient({"aids_deaths": np.ones(3), "prevalence": np.ones(3)})[1]
    outputs = [solution.output(name)[-1] for name in engine.columns]
    return [*outputs, engine.reproduction(rates)[0], *by_rate.ravel()]


def test_four_lanes_and_eight_give_the_same_outputs_and_gradient():
    script = (
        f"import json, runpy, hivfit.processor; hivfit.processor.LANES = {4 if LANES == 8 else 8}; "
        f"print(json.dumps(runpy.run_path({__file__!r})['outputs_and_gradient']()))"
    )
    other = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    own = outputs_and_gradient()
    assert np.count_nonzero(own) > len(own) / 2
    np.testing.assert_allclose(json.loads(other.stdout), own, rtol=1e-9, atol=1e-15, equal_nan=False)
