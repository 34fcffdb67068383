"""The likelihoods' own formulas, differentiated by SymPy and written out for Numba."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numba
import sympy as sp

from hivfit.engine.printing import code
from hivfit.inference.likelihoods.distributions import LIKELIHOODS
from hivfit.inference.likelihoods.maths import Maths, link
from hivfit.inference.problem.mid_year import TIMINGS, at_time

_jit = numba.njit(error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True)


@_jit
def _softplus(x: float) -> float:
    return max(x, 0.0) + math.log1p(math.exp(-abs(x)))


@_jit
def _log_normal_cdf(x: float) -> float:
    if x < -30:
        return -0.5 * x**2 - math.log(-(x + 1 / x) * math.sqrt(2 * math.pi))
    tail = 0.5 * math.erfc(abs(x) / math.sqrt(2))
    return math.log(tail) if x < 0 else math.log1p(-tail)


class _Softplus(sp.Function):
    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return sp.exp(self.args[0] - self)

    def _pythoncode(self, printer: Any) -> str:
        return f"_softplus({printer.doprint(self.args[0])})"


class _LogNormalCdf(sp.Function):
    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return sp.exp(-(self.args[0] ** 2) / 2 - self) / math.sqrt(2 * math.pi)

    def _pythoncode(self, printer: Any) -> str:
        return f"_log_normal_cdf({printer.doprint(self.args[0])})"


_SYMPY = Maths(sp.exp, sp.log, _Softplus, sp.loggamma, _LogNormalCdf)


def _by_case(arguments: Sequence[sp.Symbol], cases: Sequence[Sequence[sp.Expr]]) -> Callable[..., Any]:
    """A function of a case's number and the arguments. Numba builds it into each caller, and so into their cache."""
    lines = [f"def by_case(case, {', '.join(map(str, arguments))}):"]
    for number, results in enumerate(cases):
        shared, results = sp.cse(list(results))
        lines += [f"    if case == {number}:", *(f"        {name} = {code(value)}" for name, value in shared)]
        lines.append(f"        return {', '.join(f'float({code(result)})' for result in results)}")
    lines.append(f"    return {', '.join(['math.nan'] * len(cases[0]))}")
    names = {"math": math, "_softplus": _softplus, "_log_normal_cdf": _log_normal_cdf}
    exec("\n".join(lines), names)
    return _jit(names["by_case"])  # type: ignore[arg-type]


def _linked_output() -> Callable[..., Any]:
    own, other = sp.symbols("own other", real=True)
    timed = [at_time(own, other, *map(sp.Rational, timing)) for timing in TIMINGS]
    values = [link(value, is_share, _SYMPY) for is_share in (False, True) for value in timed]
    return _by_case((own, other), [(value, value.diff(own), value.diff(other)) for value in values])


def _log_kernels() -> tuple[Callable[..., Any], Callable[..., Any]]:
    x, *rest = arguments = sp.symbols("x observed size", real=True)
    densities = [likelihood.log_density(x, *rest, _SYMPY) for likelihood in LIKELIHOODS]  # type: ignore[call-arg]
    kernels = [density.as_independent(x, as_Add=True)[1] for density in densities]
    with_slopes, curvatures = [(one, one.diff(x)) for one in kernels], [[one.diff(x, 2)] for one in kernels]
    return _by_case(arguments, with_slopes), _by_case(arguments, curvatures)


# By `len(TIMINGS) * is_share + timing`: the linked value, and its slopes in its own year's output and the other's.
linked_output = _linked_output()
# By place in `LIKELIHOODS`: the log density without its constant, and its slope; then its second derivative.
log_kernel, log_kernel_curvature = _log_kernels()
