import ctypes

import numpy as np
import pytest
import sympy as sp

from hivfit.engine.arithmetic import Arithmetic
from hivfit.engine.emitter import REAL, VECTOR, Array
from hivfit.engine.object_code import loaded, object_code
from hivfit.errors import HivfitError
from hivfit.processor import LANES

a, b, total = sp.symbols("a b total", real=True)
POINTS = np.array([np.linspace(0.13, 0.91, LANES), np.linspace(0.83, 0.22, LANES)])


def compiled(expression, kind):
    """The value and both slopes at `POINTS`: at all of them in a vector, and else at the first."""

    def write(code):
        def fetch(symbol):
            return code.load(Array("x", LANES * (a, b).index(symbol), LANES), None, kind)

        arithmetic, zero = Arithmetic(code, kind, fetch, {total: a + b}), code.number(0, kind)
        bars = arithmetic.gradient([(expression, code.number(1, kind))])
        for i, value in enumerate((arithmetic.value(expression), bars.get(a, zero), bars.get(b, zero))):
            code.store(value, Array("y", LANES * i, LANES))

    address, found = loaded(object_code({"f": write})).get_function_address("f"), np.zeros((3, LANES))
    ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 5, ctypes.c_int64)(address)(
        POINTS.ctypes.data, None, found.ctypes.data, None, None, 0
    )
    return found if kind == VECTOR else found[:, :1]


@pytest.mark.parametrize("kind", [REAL, VECTOR], ids=["scalar", "vector"])
@pytest.mark.parametrize(
    "expression",
    [
        3 * a * b / total + a**2 / total**2,
        a**b + sp.sqrt(total) + a ** sp.Rational(-3, 4) + b**7 + a**2.5,
        sp.exp(-a * b) * sp.log(total),
        sp.Max(a, b, 0.6) * sp.Min(a, b),
        sp.sin(a) * sp.cos(b) + sp.tanh(total) + sp.atan2(a, b) + sp.erf(a) + sp.sec(b),
        sp.Abs(a - b) + sp.sign(a - b) * a + sp.Heaviside(a - 0.5) * b,
        sp.Piecewise((sp.sqrt(a - b), (a > b) & ~((a > 0.85) | (b < 0.1))), (total, True)),
    ],
    ids=str,
)
def test_values_and_slopes_are_those_of_sympy_and_of_differences(expression, kind):
    def exact(x, y):
        return float(expression.subs(total, a + b).subs({a: x, b: y}))

    found, h = compiled(expression, kind), 1e-6
    for (x, y), own in zip(POINTS.T, found.T, strict=False):
        slopes = np.array([exact(x + h, y) - exact(x - h, y), exact(x, y + h) - exact(x, y - h)]) / (2 * h)
        np.testing.assert_allclose(own, [exact(x, y), *slopes], rtol=1e-6, atol=1e-8)


def test_a_function_that_cannot_be_compiled_is_named():
    with pytest.raises(HivfitError, match="cannot use zeta"):
        compiled(sp.zeta(a), REAL)
