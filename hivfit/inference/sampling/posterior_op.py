"""The compiled posterior as a PyTensor Op, with a Numba implementation: no Python in the loop."""

from typing import Any

import numba
import numpy as np
import pytensor.tensor as pt
from pytensor.gradient import DisconnectedType
from pytensor.graph.basic import Apply
from pytensor.graph.op import Op
from pytensor.link.numba.dispatch import numba_funcify

from hivfit.engine.native import call
from hivfit.inference.sampling.compat import GRADIENT_METHOD


@numba.njit
def _evaluate(u: np.ndarray, where: np.ndarray, coordinates: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    value, gradient = np.empty(()), np.empty(len(u))
    call(where[-1], u, where, value, gradient, coordinates, len(u))
    return value, gradient


class LogPosterior(Op):
    """Gives the value and its gradient. Its inputs must be contiguous."""

    __props__ = ()

    def make_node(self, u: Any, where: Any, coordinates: Any) -> Apply:
        return Apply(self, [u, where, coordinates], [pt.dscalar(), u.type()])

    def perform(self, node: Apply, inputs: Any, outputs: Any) -> None:
        outputs[0][0], outputs[1][0] = _evaluate(*map(np.ascontiguousarray, inputs))

    def connection_pattern(self, node: Apply) -> list[list[bool]]:
        return [[True, False], [False, False], [False, False]]


def _pull_back(_op: Op, _inputs: Any, outputs: Any, seeds: Any) -> list[Any]:
    return [seeds[0] * outputs[1], DisconnectedType()(), DisconnectedType()()]


setattr(LogPosterior, GRADIENT_METHOD, _pull_back)


@numba_funcify.register(LogPosterior)
def _numba_implementation(_op: Op, **_: Any) -> Any:
    return _evaluate
