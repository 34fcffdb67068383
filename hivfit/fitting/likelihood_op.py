"""The compiled likelihood as a PyTensor Op, with a Numba implementation: no Python in the loop."""

from typing import Any

import numba
import numpy as np
import pytensor.tensor as pt
from pytensor.gradient import DisconnectedType
from pytensor.graph.basic import Apply
from pytensor.graph.op import Op
from pytensor.link.numba.dispatch import numba_funcify

from hivfit.fitting.compat import GRADIENT_METHOD
from hivfit.fitting.problem import Problem
from hivfit.solver import driver
from hivfit.solver.native import call


def addresses(problem: Problem) -> np.ndarray:
    """All that the graph knows of a problem: its handle, its size and the function to call."""
    return np.array([*problem.handle, len(problem.variables), driver.log_likelihood_callback.address])


def _evaluate(z: np.ndarray, where: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    value, gradient = np.empty(()), np.zeros(len(z))
    call(where[-1], np.ascontiguousarray(z), where, value, gradient, gradient, where[-2])
    return value, gradient


evaluate = numba.njit(_evaluate)


class LogLikelihood(Op):
    """Gives the log likelihood of z and its gradient. Entries of z past the problem's own are ignored."""

    __props__ = ()

    def make_node(self, z: Any, where: Any) -> Apply:
        z = pt.as_tensor(z)
        return Apply(self, [z, pt.as_tensor(where)], [pt.dscalar(), z.type()])

    def perform(self, node: Apply, inputs: Any, outputs: Any) -> None:
        outputs[0][0], outputs[1][0] = evaluate(*inputs)

    def connection_pattern(self, node: Apply) -> list[list[bool]]:
        return [[True, False], [False, False]]


def _pull_back(_op: Op, _inputs: Any, outputs: Any, seeds: Any) -> list[Any]:
    return [seeds[0] * outputs[1], DisconnectedType()()]


setattr(LogLikelihood, GRADIENT_METHOD, _pull_back)


@numba_funcify.register(LogLikelihood)
def _numba_implementation(_op: Op, **_: Any) -> Any:
    return evaluate
